#include <algorithm>
#include <cmath>
#include <earflow/node.hpp>
#include <memory>
#include <utility>

#include "basic/types.hpp"
#include "checks.hpp"
#include "dsp/mixing.hpp"
#include "dsp/windows.hpp"
#include "framing.hpp"

namespace earflow::nodes {
namespace {

enum class EnergyScale { db, rms, power };
const std::vector<std::string> energy_scale_names{"db", "rms", "power"};

/// What the squares in a window are weighted with.
struct Taper {
  /// Frames by `columns`. Empty for a rectangular window that all bands share.
  std::vector<float> weights;
  std::size_t columns = 1;     ///< One for each band if their windows differ.
  std::vector<double> totals;  ///< Of each band's weights.
};

std::vector<double> window_shape(const Setup& setup, std::uint64_t frames) {
  constexpr std::uint64_t shortest = 3;
  const std::string name = setup.text("window");
  if (name != "rectangular" && frames < shortest)
    throw ParameterError("window_ms",
                         fmt::format("a {} window takes at least {} frames", name, shortest));
  return name == "rectangular"
             ? std::vector<double>(frames, 1)
             : dsp::cosine_window(frames, name == "hann" ? dsp::hann_ends : dsp::hamming_ends);
}

/// A shorter window starts with the longest or, if they are centred, has the same middle.
Taper design_taper(const Setup& setup, std::uint64_t longest) {
  std::vector<std::uint64_t> lengths;
  for (const double ms : setup.per_band("window_ms", setup.input().bands))
    lengths.push_back(Framing::window_frames(setup, ms));
  Taper taper{.weights = {},
              .columns = std::ranges::min(lengths) == longest ? 1 : lengths.size(),
              .totals = {lengths.begin(), lengths.end()}};
  if (taper.columns > 1) setup.report("band_window_frames", taper.totals);
  if (taper.columns == 1 && setup.text("window") == "rectangular") return taper;

  setup.reserve_shared(
      "window_ms", static_cast<double>(longest * (taper.columns * sizeof(float) + sizeof(double))));
  taper.weights.resize(longest * taper.columns);
  for (std::size_t column = 0; column < taper.columns; ++column) {
    std::uint64_t frame = setup.boolean("centred") ? longest / 2 - lengths[column] / 2 : 0;
    taper.totals[column] = 0;
    for (const double weight : window_shape(setup, lengths[column]))
      taper.totals[column] += taper.weights[frame++ * taper.columns + column] =
          static_cast<float>(weight);
  }
  if (taper.columns == 1) taper.totals.assign(lengths.size(), double{taper.totals[0]});
  return taper;
}

class FrameEnergy : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "frame_energy",
        .help =
            "Gives each band's level in windows, one hop apart.\n"
            "Frame k starts at the sample nearest to k hops, so the output's rate is exactly one "
            "over the hop. Only whole windows count, unless they are centred.",
        .per_channel = true,
        .parameters =
            {framing_time("window_ms",
                          "The length of the window, at most 10,000 hops. Where bands differ in "
                          "it, the longest says how many frames there are.",
                          "25", Shape::per_band),
             framing_time("hop_ms", "From one window to the next.", "10"),
             {.name = "scale",
              .help = "power is the mean square, and rms its root. db is that in dB, where 1 is 0 "
                      "dB and silence -200.",
              .kind = Kind::choice,
              .default_value = energy_scale_names[0],
              .choices = energy_scale_names},
             {.name = "window",
              .help =
                  "Its shape. It is symmetric, weights the squares, and is divided by its own sum.",
              .kind = Kind::choice,
              .default_value = "rectangular",
              .choices = {"rectangular", "hann", "hamming"}},
             {.name = "centred",
              .help = "Centres frame k on k hops, with silence beyond the input's ends. There is "
                      "then a frame for each hop that starts within the input.",
              .kind = Kind::boolean,
              .default_value = "false"}},
        .refuses_levels = true};
  }

  explicit FrameEnergy(Setup& setup)
      : scale_(chosen<EnergyScale>(setup, "scale", energy_scale_names)),
        centred_(setup.boolean("centred")),
        bands_(setup.input().bands),
        framing_(setup),
        taper_(std::make_shared<const Taper>(design_taper(setup, framing_.window()))),
        // Centred windows are those of an input with half a window of silence before it.
        position_(centred_ ? framing_.window() / 2 : 0) {
    warn_unless_amplitudes(setup);
    // Where windows differ, each band's frames depend on the longest of them all.
    if (taper_->columns == 1) setup.treat_bands_apart();
    const std::uint64_t most_open = framing_.most_within(framing_.window());
    setup.reserve("window_ms",
                  static_cast<double>(most_open * bands_ * (sizeof(double) + sizeof(float))));
    windows_.resize(most_open * bands_);
    stretches_.resize(is_weighted() ? most_open * bands_ : phases * bands_);

    Format format = setup.input();
    format.rate = framing_.rate();
    format.decibels = scale_ == EnergyScale::db;
    if (scale_ != EnergyScale::rms) {
      format.kind = SignalKind::power;
      format.unit.clear();
    }
    setup.set_output(format);
    setup.set_timing({.lag = framing_.most_within(framing_.window() - position_)});
  }

  std::uint64_t length(std::uint64_t input_frames) const {
    return framing_.count(input_frames, centred_ ? 1 : framing_.window());
  }

  /// Squares are added up in stretches within which no window opens or closes.
  void process(const Block& block) {
    std::span<const float> input = block.input();
    std::uint32_t written = 0;
    note_end(block.input_length());
    for (std::size_t left = block.frames(); left > 0;) {
      if (position_ == boundary_) start_stretch();
      const std::size_t frames = std::min({left, boundary_ - position_, cached_frames_});
      if (position_ < input_end_) add_to_stretch(input.first(frames * bands_));
      input = input.subspan(frames * bands_);
      position_ += frames;
      left -= frames;
      if (position_ == boundary_) end_stretch();
      if (position_ == closing_)
        write(&windows_[place_of(closed_++)], block.output().subspan(written++ * bands_, bands_));
    }
    block.set_output_frames(written);
  }

 private:
  static constexpr std::uint64_t longest_stretch = 1024;  // Its sum is a float.
  /// Without weights, frame n goes into sum n % phases, so that no sum waits for its last addition.
  static constexpr std::size_t phases = 4;

  bool is_weighted() const { return !taper_->weights.empty(); }
  std::size_t place_of(std::uint64_t window) const { return window * bands_ % windows_.size(); }
  /// Rectangular windows all share one.
  std::span<float> stretch_of(std::uint64_t window) {
    return {&stretches_[is_weighted() ? place_of(window) : 0], bands_};
  }

  /// A long centred window is open for far longer than a short input lasts, and so are thousands
  /// that lie past the output's end. Neither that silence nor those windows need any work.
  void note_end(std::uint64_t input_frames) {
    constexpr std::uint64_t endless = std::uint64_t{1} << 52;
    if (input_frames >= endless) return;
    input_end_ = input_frames + (centred_ ? framing_.window() / 2 : 0);
    needed_ = length(input_frames);
  }

  void start_stretch() {
    for (; position_ >= opening_; opening_ = framing_.start_of(++opened_))
      std::fill_n(&windows_[place_of(opened_)], bands_, 0.0);
    closing_ = framing_.start_of(closed_) + framing_.window();
    boundary_ = std::min({opening_, closing_, (position_ / longest_stretch + 1) * longest_stretch});
  }

  /// Takes `phases` frames for one row of the sums. Only the first and the last row can be partial.
  void add_to_phases(std::span<const float> input) {
    std::span<float> sums = std::span(stretches_).subspan(position_ % phases * bands_);
    for (; !input.empty(); sums = stretches_) {
      sums = sums.first(std::min(sums.size(), input.size()));
      const std::size_t rows = sums.size() < stretches_.size() ? 1 : input.size() / sums.size();
      dsp::add_squares(input.first(rows * sums.size()), sums);
      input = input.subspan(rows * sums.size());
    }
  }

  void add_to_stretch(std::span<const float> input) {
    stretch_has_sound_ = true;
    if (!is_weighted()) return add_to_phases(input);
    std::array<dsp::OpenWindow, dsp::OpenWindow::most> open;
    std::size_t count = 0;
    for (std::uint64_t window = closed_, end = std::min(opened_, needed_); window < end; ++window) {
      const float* weights =
          &taper_->weights[(position_ - framing_.start_of(window)) * taper_->columns];
      if (taper_->columns > 1) {
        dsp::add_squares_by_band(input, weights, stretch_of(window));
        continue;
      }
      open[count++] = {weights, stretch_of(window).data()};
      if (count == open.size() || window + 1 == end)
        dsp::add_squares_to_windows(input, bands_, {open.data(), std::exchange(count, 0)});
    }
  }

  void end_stretch() {
    if (!std::exchange(stretch_has_sound_, false)) return;
    for (std::size_t phase = 1; !is_weighted() && phase < phases; ++phase)
      dsp::add_scaled(&stretches_[phase * bands_], 1, stretch_of(0));
    for (std::uint64_t window = closed_; window < std::min(opened_, needed_); ++window)
      dsp::accumulate(stretch_of(window), &windows_[place_of(window)]);
    std::fill(stretches_.begin(), stretches_.end(), 0.0F);
  }

  void write(const double* sums, std::span<float> levels) const {
    constexpr float silent_power = 1e-20F;
    for (std::size_t band = 0; band < levels.size(); ++band)
      levels[band] = static_cast<float>(sums[band] / taper_->totals[band]);
    if (scale_ == EnergyScale::db) {
      for (float& level : levels) level = 10 * std::log10(std::max(level, silent_power));
    } else if (scale_ == EnergyScale::rms) {
      for (float& level : levels) level = std::sqrt(level);
    }
  }

  EnergyScale scale_;
  bool centred_;
  std::size_t bands_;
  Framing framing_;
  std::shared_ptr<const Taper> taper_;
  /// Each weighted window reads the input again, so that is taken in pieces that stay in cache.
  std::size_t cached_frames_ = is_weighted() ? 4096 / bands_ + 1 : SIZE_MAX;
  std::uint64_t position_;
  std::uint64_t boundary_ = position_;  // Where the present stretch ends.
  std::uint64_t opening_ = 0;           // Where the next window opens.
  std::uint64_t closing_ = 0;           // Where the oldest one closes.
  std::vector<double> windows_;         // A ring of the sums of those that are open.
  std::vector<float> stretches_;
  std::uint64_t opened_ = 0;
  std::uint64_t closed_ = 0;
  bool stretch_has_sound_ = false;
  std::uint64_t input_end_ = UINT64_MAX;  // Counted as `position_` is.
  std::uint64_t needed_ = UINT64_MAX;     // How many windows the output has.
};

}  // namespace

const earflow_node_type* frame_energy_type() { return node_type<FrameEnergy>(); }

}  // namespace earflow::nodes
