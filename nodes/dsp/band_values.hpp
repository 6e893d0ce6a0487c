#pragma once

#include <earflow/helper/ramp.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// A live value for each band, which glides to new ones. Kernels can load whole vectors of it.
template <class T>
class BandValues {
 public:
  explicit BandValues(std::size_t bands) : now_(padded(bands)), from_(bands), to_(bands) {}

  const T* data() const { return now_.data(); }
  bool moving() const { return share_.moving(); }

  void move_to(std::span<const double> targets, std::uint32_t frames) {
    std::copy_n(now_.begin(), from_.size(), from_.begin());
    std::copy(targets.begin(), targets.end(), to_.begin());
    share_ = Ramp(0);
    share_.move_to(1, frames);
    if (frames == 0) advance();
  }

  /// By one frame.
  void advance() {
    const double share = share_.next();
    for (std::size_t band = 0; band < to_.size(); ++band)
      now_[band] =
          static_cast<T>(share == 1 ? to_[band] : from_[band] + share * (to_[band] - from_[band]));
  }

 private:
  Aligned<T> now_;
  std::vector<double> from_;
  std::vector<double> to_;
  Ramp share_{1};
};

/// Calls `run(input, output)` frame by frame while `values` glide, and then once for the rest. They
/// must have set off together.
template <class Run, class... Values>
void run_gliding(std::size_t bands, std::span<const float> input, float* output, Run run,
                 Values&... values) {
  for (; !input.empty() && (values.moving() || ...);
       input = input.subspan(bands), output += bands) {
    (values.advance(), ...);
    run(input.first(bands), output);
  }
  if (!input.empty()) run(input, output);
}

/// The share of the way to its input that a one-pole smoother goes in one frame.
inline double smoothing_share(double seconds, double rate) {
  return seconds > 0 ? -std::expm1(-1 / (seconds * rate)) : 1;
}

}  // namespace earflow::dsp
