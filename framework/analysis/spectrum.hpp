#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

namespace earflow {

using Spectrum = std::vector<std::complex<double>>;

/// Fourier transforms of real signals, of one size, which is a power of two.
class Transform {
 public:
  explicit Transform(std::size_t size);
  ~Transform();

  std::size_t size() const { return size_; }
  /// The bins from 0 to size() / 2, of `signal` padded with zeros.
  Spectrum forward(std::span<const float> signal) const;
  std::vector<float> inverse(const Spectrum& bins) const;

 private:
  struct Plan;
  std::size_t size_;
  std::unique_ptr<Plan> plan_;
};

}  // namespace earflow
