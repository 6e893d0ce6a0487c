#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "dsp/fir_kernels.hpp"
#include "dsp/lanes.hpp"
#include "dsp/real_fft.hpp"
#include "dsp/spectra.hpp"

namespace earflow::dsp {

/// Convolves one signal with several filters, with no latency and at an even cost.
///
/// The first taps run directly. The rest are cut into partitions, short and then long, and run by
/// overlap-save. Partitions of length P start 2 P into the filter, so a result is due a whole
/// period after its input is complete, and the work is spread over that period. Copies share the
/// filters.
class Convolver {
 public:
  using Filters = std::vector<std::vector<double>>;

  explicit Convolver(const Filters& filters);

  /// About what the filters take, and each copy's state.
  static double shared_bytes(double filters, double taps) { return 20 * filters * taps; }
  static double state_bytes(double filters, double taps) { return 9 * taps + 9000 * filters; }

  /// Writes one band for each filter.
  void run(std::span<const float> input, Columns output);

  /// Switches to other filters of the same lengths, and keeps the past input. It does not allocate,
  /// and nor does assigning a Convolver of the same lengths.
  void take_filters_of(const Convolver& other);
  /// For how long after that the output still has work in it that was done with the old filters.
  std::size_t frames_in_progress() const;

 private:
  /// The taps from 2 `period` up to `end`.
  class Partitions {
   public:
    Partitions(const Filters& filters, std::size_t period, std::size_t end);
    /// What they add to the next frames, up to the end of the period.
    const float* due(std::size_t filter) const { return &playing_[filter * period_ + phase_]; }
    /// Takes those frames' input, and does their share of the work.
    void advance(std::span<const float> input);

    void take_filters_of(const Partitions& other) { spectra_ = other.spectra_; }
    std::size_t period() const { return period_; }

   private:
    void work(std::size_t cost_wanted);
    /// The tiles in half a spectrum.
    std::size_t half_tiles() const { return period_ / spectrum_tile; }

    std::size_t period_;
    RealFft<float> fft_;
    std::shared_ptr<const std::vector<Spectra>> spectra_;  // Of each filter.
    Spectra history_;                                      // A ring of the input's spectra.
    std::size_t newest_ = 0;
    std::array<Aligned<float>, 3> inputs_;  // The last two periods, and the one arriving.
    Aligned<float> spectrum_, ahead_, playing_, next_;
    std::size_t phase_ = 0;
    bool upper_half_leads_ = false;
    // Where this period's work stands. Its cost is counted in the steps of a ProductSum, each of
    // which takes one tile of one partition.
    bool transformed_ = false;
    std::size_t filter_ = 0;
    std::size_t tile_ = 0;
    std::size_t cost_done_ = 0;
    std::size_t cost_in_all_ = 0;
  };

  std::shared_ptr<const std::vector<Head>> heads_;
  std::vector<Partitions> levels_;
  std::vector<float> recent_;
  std::size_t phase_ = 0;
};

}  // namespace earflow::dsp
