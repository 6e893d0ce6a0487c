#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "dsp/lanes.hpp"

struct kiss_fftr_state;

namespace earflow::dsp {

/// Transforms real float signals without allocating. A spectrum is bins() real parts, and then as
/// many imaginary ones. A round trip multiplies by the size.
class RealFft {
 public:
  explicit RealFft(std::size_t size);
  RealFft(const RealFft& other) : RealFft(other.size_) {}
  RealFft& operator=(const RealFft&) = delete;

  std::size_t bins() const { return padded(size_ / 2 + 1); }
  void forward(const float* signal, float* spectrum);
  void inverse(const float* spectrum, float* signal);

 private:
  using Plan = std::unique_ptr<kiss_fftr_state, void (*)(void*)>;
  std::size_t size_;
  Plan forward_;
  Plan inverse_;
  std::vector<float> interleaved_;
};

}  // namespace earflow::dsp
