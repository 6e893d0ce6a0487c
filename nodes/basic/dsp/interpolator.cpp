#include "basic/dsp/interpolator.hpp"

#include <algorithm>
#include <array>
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
  const auto place = [&] { return static_cast<double>(written_) * from_ / to_; };
  const std::uint64_t first = written_;
  for (;;) {
    const auto before = static_cast<std::uint64_t>(place() * rounding);
    if (before + (holds_ ? 0 : 1) >= taken) break;
    // The outputs between one pair of input frames are made together.
    float* const rows = &output[(written_ - first) * bands];
    const auto start = static_cast<double>(before);
    std::array<float, 32> shares;
    std::size_t count = 0;
    for (; count < shares.size() && place() * rounding < start + 1; ++written_)
      shares[count++] = static_cast<float>(place() - start);
    const bool held = holds_ || before + 1 >= input_length;
    blend({frame_at(before), bands}, frame_at(held ? before : before + 1), {shares.data(), count},
          rows);
  }
  std::copy_n(frame_at(taken - 1), bands, previous_.data());
  taken_ = taken;
  return written_ - first;
}

}  // namespace earflow::dsp
