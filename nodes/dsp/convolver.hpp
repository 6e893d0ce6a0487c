#pragma once

#include <memory>
#include <span>
#include <vector>

#include "dsp/fir_kernels.hpp"
#include "dsp/lanes.hpp"
#include "dsp/real_fft.hpp"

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
    void work(std::size_t most);

    std::size_t period_;
    RealFft fft_;
    std::size_t spectrum_size_;
    std::shared_ptr<const std::vector<Aligned<float>>> spectra_;  // Of each filter.
    Aligned<float> history_;                                      // A ring of the input's spectra.
    std::size_t newest_ = 0;
    Aligned<float> window_;  // The last two periods of input, and the one arriving.
    Aligned<float> sum_, signal_, playing_, next_;
    std::size_t phase_ = 0;
    // Where this period's work stands. Its cost is counted in products of spectra.
    bool transformed_ = false;
    std::size_t filter_ = 0;
    std::size_t partition_ = 0;
    std::size_t cost_done_ = 0;
    std::size_t cost_in_all_ = 0;
  };

  std::shared_ptr<const std::vector<Head>> heads_;
  std::vector<Partitions> levels_;
  std::vector<float> recent_;
  std::size_t phase_ = 0;
};

}  // namespace earflow::dsp
