#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <optional>

#include "checks.hpp"
#include "dsp/levels.hpp"
#include "meters/dsp/percentiles.hpp"
#include "meters/types.hpp"

namespace earflow::nodes {
namespace {

enum class Statistic { mean, rms, std, min, max, peak, sum, percentile, median };
const std::vector<std::string> statistic_names{"mean", "rms", "std",        "min",   "max",
                                               "peak", "sum", "percentile", "median"};

class Summary : public PlainValue {
 public:
  static Description describe() {
    return {.name = "summary",
            .help =
                "One value for each channel and band, which stands for the whole input.\n"
                "An input without frames is refused.",
            .per_channel = true,
            .parameters = {{.name = "statistic",
                            .help = "peak is the largest magnitude, and std divides by the count "
                                    "of frames. Of levels in dB, "
                                    "mean and rms give the level of the mean power, sum that of "
                                    "the sum of the powers, and peak the "
                                    "highest. The others take the dB as they are.",
                            .kind = Kind::choice,
                            .default_value = statistic_names[0],
                            .choices = statistic_names},
                           {.name = "percent",
                            .help = "For percentile: the share of the frames that lie below the "
                                    "result. The level that "
                                    "is exceeded 90% of the time has 10.",
                            .default_value = "50",
                            .range = {0, 100},
                            .unit = "%"}}};
  }

  explicit Summary(Setup& setup)
      : statistic_(chosen<Statistic>(setup, "statistic", statistic_names)),
        percent_(statistic_ == Statistic::percentile ? setup.number("percent") : 50),
        on_levels_(setup.input().decibels),
        totals_(setup.input().bands),
        squares_(totals_.size()),
        origins_(totals_.size()) {
    if (statistic_ == Statistic::percentile || statistic_ == Statistic::median) {
      setup.reserve("statistic", dsp::Percentiles::bytes(totals_.size()));
      percentiles_.emplace(totals_.size());
    }
    if (setup.given("percent") && statistic_ != Statistic::percentile)
      setup.warn("percent", "percent has no effect without 'statistic: percentile'");
    Format output = setup.input();
    output.rate = 0;
    if (on_levels_ && statistic_ == Statistic::std) {
      output.decibels = false;
      output.kind = SignalKind::plain;
      output.unit = "dB";
    }
    setup.set_output(output);
  }

  void process(const Block& block) {
    const std::span<const float> samples = block.own_input();
    if (samples.empty()) return;
    if (frames_ == 0)
      std::copy_n(samples.begin(), totals_.size(), (is_extreme() ? totals_ : origins_).begin());
    frames_ += samples.size() / totals_.size();
    // A sum carries a NaN into the result, but a comparison would hide it.
    if (is_extreme() || percentiles_)
      has_nan_ |= std::ranges::any_of(samples, [](float x) { return std::isnan(x); });

    if (adds_powers()) {
      fold(totals_, samples,
           [](double sum, float level, std::size_t) { return sum + dsp::power_of(level); });
    } else if (statistic_ == Statistic::mean || statistic_ == Statistic::sum) {
      fold(totals_, samples, [](double sum, double x, std::size_t) { return sum + x; });
    } else if (statistic_ == Statistic::rms) {
      fold(totals_, samples, [](double sum, double x, std::size_t) { return sum + x * x; });
    } else if (statistic_ == Statistic::std) {
      const double* origin = origins_.data();
      fold(totals_, samples,
           [=](double sum, double x, std::size_t b) { return sum + (x - origin[b]); });
      fold(squares_, samples, [=](double sum, double x, std::size_t b) {
        return sum + (x - origin[b]) * (x - origin[b]);
      });
    } else if (percentiles_) {
      percentiles_->add(samples);
    } else if (statistic_ == Statistic::min) {
      fold(totals_, samples,
           [](double least, double x, std::size_t) { return std::min(least, x); });
    } else if (statistic_ == Statistic::max || on_levels_) {
      fold(totals_, samples, [](double most, double x, std::size_t) { return std::max(most, x); });
    } else {
      fold(totals_, samples,
           [](double most, double x, std::size_t) { return std::max(most, std::abs(x)); });
    }
  }

  void write_summaries(const Block& block) const {
    const float silence = on_levels_ && statistic_ != Statistic::std ? silent_db : 0;
    for (std::size_t band = 0; band < totals_.size(); ++band)
      block.output()[band] = has_nan_      ? NAN
                             : frames_ > 0 ? static_cast<float>(result(band))
                                           : silence;
  }

  static void end_of_input(const Ending& ending) { require_frames(ending); }

 private:
  bool adds_powers() const {
    return on_levels_ && (statistic_ == Statistic::mean || statistic_ == Statistic::rms ||
                          statistic_ == Statistic::sum);
  }

  bool is_extreme() const {
    return statistic_ == Statistic::min || statistic_ == Statistic::max ||
           statistic_ == Statistic::peak;
  }

  /// Strictly in the order of the frames, so the result does not depend on the blocks.
  template <class Step>
  static void fold(std::span<double> totals, std::span<const float> samples, Step step) {
    if (totals.size() == 1) {
      double total = totals[0];  // Kept in a register.
      for (const float sample : samples) total = step(total, sample, 0);
      totals[0] = total;
      return;
    }
    for (std::size_t row = 0; row < samples.size(); row += totals.size()) {
      for (std::size_t band = 0; band < totals.size(); ++band)
        totals[band] = step(totals[band], samples[row + band], band);
    }
  }

  double result(std::size_t band) const {
    const auto frames = static_cast<double>(frames_);
    const double mean = totals_[band] / frames;
    if (percentiles_) return percentiles_->at(percent_, band);
    if (adds_powers()) return dsp::level_of(statistic_ == Statistic::sum ? totals_[band] : mean);
    switch (statistic_) {
      case Statistic::mean: return mean;
      case Statistic::rms: return std::sqrt(mean);
      case Statistic::std: return std::sqrt(std::max(squares_[band] / frames - mean * mean, 0.0));
      default: return totals_[band];
    }
  }

  Statistic statistic_;
  double percent_;
  bool on_levels_;
  std::vector<double> totals_;  // Of each band: a sum, or an extreme.
  // For std: the sum of squares. Both sums are taken around the first frame, so that a small spread
  // is not lost beside a large mean.
  std::vector<double> squares_;
  std::vector<double> origins_;
  std::optional<dsp::Percentiles> percentiles_;
  std::uint64_t frames_ = 0;
  bool has_nan_ = false;
};

}  // namespace

const earflow_node_type* summary_type() { return node_type<Summary>(); }

}  // namespace earflow::nodes
