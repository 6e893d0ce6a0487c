#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <limits>
#include <optional>

#include "checks.hpp"
#include "dsp/levels.hpp"
#include "meters/dsp/percentiles.hpp"
#include "meters/types.hpp"

namespace earflow::nodes {
namespace {

enum class Statistic { mean, rms, std, min, max, peak, sum, percentile };
const std::vector<std::string> statistic_names{"mean", "rms",  "std", "min",
                                               "max",  "peak", "sum", "percentile"};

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
        percent_(setup.number("percent")),
        on_levels_(setup.input().decibels),
        bands_(setup.input().bands) {
    if (statistic_ == Statistic::percentile) {
      setup.reserve("statistic", dsp::Percentiles::bytes(bands_.size()));
      percentiles_.emplace(bands_.size());
    } else if (setup.given("percent")) {
      setup.warn("percent", "percent has no effect without 'statistic: percentile'");
    }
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
    for (std::size_t band = 0; frames_ == 0 && band < bands_.size(); ++band)
      bands_[band].first = bands_[band].least = bands_[band].greatest = samples[band];
    frames_ += samples.size() / bands_.size();

    if (on_levels_ && adds_powers()) {
      add(samples, [](Band& band, float level) { band.sum += dsp::power_of(level); });
    } else if (adds_powers() || statistic_ == Statistic::std) {
      // Around the first value, a small spread is not lost beside a large mean.
      const double centring = statistic_ == Statistic::std ? 1 : 0;
      add(samples, [=](Band& band, float sample) {
        const double value = sample - centring * band.first;
        band.sum += value;
        band.squares += value * value;
      });
    } else {
      add(samples, [](Band& band, float sample) {
        band.least = std::min(band.least, sample);
        band.greatest = std::max(band.greatest, sample);
        band.sum += sample;  // It shows a NaN, which a comparison would pass over.
      });
      if (percentiles_) percentiles_->add(samples);
    }
  }

  void write_summaries(const Block& block) const {
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      block.output()[band] = !std::isfinite(bands_[band].sum)
                                 ? std::numeric_limits<float>::quiet_NaN()
                             : frames_ > 0 ? static_cast<float>(result(band))
                             : on_levels_ && statistic_ != Statistic::std ? silent_db
                                                                          : 0;
    }
  }

  static void end_of_input(const Ending& ending) { require_frames(ending); }

 private:
  struct Band {
    double sum = 0;
    double squares = 0;
    float first = 0;
    float least = 0;
    float greatest = 0;
  };

  bool adds_powers() const {
    return statistic_ == Statistic::mean || statistic_ == Statistic::rms ||
           statistic_ == Statistic::sum;
  }

  /// Strictly in the order of the frames, so the result does not depend on the blocks.
  template <class Update>
  void add(std::span<const float> samples, Update update) {
    if (bands_.size() == 1) {
      Band only = bands_[0];  // Kept in registers.
      for (const float sample : samples) update(only, sample);
      bands_[0] = only;
      return;
    }
    for (const float* sample = samples.data(); sample != samples.data() + samples.size();) {
      for (Band& band : bands_) update(band, *sample++);
    }
  }

  double result(std::size_t index) const {
    const Band& band = bands_[index];
    const auto frames = static_cast<double>(frames_);
    const double mean = band.sum / frames;
    if (on_levels_ && adds_powers())
      return dsp::level_of(statistic_ == Statistic::sum ? band.sum : mean);
    switch (statistic_) {
      case Statistic::mean: return mean;
      case Statistic::rms: return std::sqrt(band.squares / frames);
      case Statistic::std: return std::sqrt(std::max(band.squares / frames - mean * mean, 0.0));
      case Statistic::min: return band.least;
      case Statistic::max: return band.greatest;
      case Statistic::peak:
        return on_levels_ ? band.greatest : std::max(std::abs(band.least), band.greatest);
      case Statistic::sum: return band.sum;
      case Statistic::percentile: break;
    }
    return percentiles_ ? percentiles_->at(percent_, index) : 0;
  }

  Statistic statistic_;
  double percent_;
  bool on_levels_;
  std::vector<Band> bands_;
  std::optional<dsp::Percentiles> percentiles_;
  std::uint64_t frames_ = 0;
};

}  // namespace

const earflow_node_type* summary_type() { return node_type<Summary>(); }

}  // namespace earflow::nodes
