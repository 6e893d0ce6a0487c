#include "base/fft.hpp"

#include <kissfft/kissfft.hh>

namespace earflow {

struct Fft::Plan : kissfft<double> {
  using kissfft::kissfft;
};

Fft::Fft(std::size_t size) : size_(size), plan_(std::make_unique<Plan>(size, false)) {}

Fft::~Fft() = default;

Spectrum Fft::transform(Spectrum input) const {
  input.resize(size_);
  Spectrum output(size_);
  plan_->transform(input.data(), output.data());
  return output;
}

Spectrum Fft::forward(std::span<const double> signal) const {
  return transform({signal.begin(), signal.end()});
}

Spectrum Fft::forward(std::span<const float> signal) const {
  return transform({signal.begin(), signal.end()});
}

/// The forward transform of the conjugate has the same real part.
std::vector<double> Fft::inverse(Spectrum bins) const {
  for (Complex& bin : bins) bin = std::conj(bin);
  std::vector<double> signal;
  for (const Complex& value : transform(std::move(bins)))
    signal.push_back(value.real() / static_cast<double>(size_));
  return signal;
}

}  // namespace earflow
