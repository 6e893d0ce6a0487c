#include "basic/dsp/interpolator.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/mixing.hpp"

namespace earflow::dsp {

std::uint64_t Interpolator::lag() const {
  // A line needs the frame at its far end. One more is for rounding.
  return (holds_ ? 0 : static_cast<std::uint64_t>(std::ceil(to_ / from_))) + 1;
}

std::size_t Interpolator::run(std::span<const float> input, std::uint64_t input_length,
                              std::span<float> output) {
  // An output that falls on an input frame must not be taken for one just before it.
  constexpr double rounding = 1 + 1e-14;
  const std::size_t bands = previous_.size();
  const std::uint64_t taken = taken_ + input.size() / bands;
  const auto frame_at = [&](std::uint64_t frame) {
    return frame < taken_ ? previous_.data() : &input[(frame - taken_) * bands];
  };
  std::size_t count = 0;
  for (;; ++written_, count += bands) {
    const double place = static_cast<double>(written_) * from_ / to_;
    const auto before = static_cast<std::uint64_t>(place * rounding);
    if (before + (holds_ ? 0 : 1) >= taken) break;
    const bool held = holds_ || before + 1 >= input_length;
    blend(frame_at(before), frame_at(held ? before : before + 1),
          static_cast<float>(place - static_cast<double>(before)), output.subspan(count, bands));
  }
  std::copy_n(frame_at(taken - 1), bands, previous_.data());
  taken_ = taken;
  return count / bands;
}

}  // namespace earflow::dsp
