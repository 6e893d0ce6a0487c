// Fourier transforms in double precision, for design and analysis. The one for fast convolution
// is nodes/dsp/real_fft.hpp.
#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

namespace earflow {

using Complex = std::complex<double>;
/// All the bins of a transform, those of negative frequencies included.
using Spectrum = std::vector<Complex>;

/// Transforms real signals of one size, which is a power of two.
class Fft {
 public:
  explicit Fft(std::size_t size);
  ~Fft();

  std::size_t size() const { return size_; }
  /// Of `signal` padded with zeros.
  Spectrum forward(std::span<const double> signal) const;
  Spectrum forward(std::span<const float> signal) const;
  /// The real part of the inverse.
  std::vector<double> inverse(Spectrum bins) const;

 private:
  Spectrum transform(Spectrum input) const;

  struct Plan;
  std::size_t size_;
  std::unique_ptr<Plan> plan_;
};

/// For a single transform.
inline Spectrum fft(std::span<const double> signal, std::size_t size) {
  return Fft(size).forward(signal);
}
inline std::vector<double> inverse_fft(const Spectrum& bins) {
  return Fft(bins.size()).inverse(bins);
}

}  // namespace earflow
