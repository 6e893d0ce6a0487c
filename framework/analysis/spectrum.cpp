#include "analysis/spectrum.hpp"

#include <kissfft/kissfft.hh>

namespace earflow {

struct Transform::Plan : kissfft<double> {
  using kissfft::kissfft;
};

Transform::Transform(std::size_t size) : size_(size), plan_(std::make_unique<Plan>(size, false)) {}

Transform::~Transform() = default;

Spectrum Transform::forward(std::span<const float> signal) const {
  Spectrum input(signal.begin(), signal.end());
  input.resize(size_);
  Spectrum bins(size_);
  plan_->transform(input.data(), bins.data());
  bins.resize(size_ / 2 + 1);
  return bins;
}

std::vector<float> Transform::inverse(const Spectrum& bins) const {
  // The forward transform of the conjugate.
  Spectrum whole(size_);
  for (std::size_t i = 0; i < size_; ++i)
    whole[i] = i < bins.size() ? std::conj(bins[i]) : bins[size_ - i];
  Spectrum output(size_);
  plan_->transform(whole.data(), output.data());
  std::vector<float> signal;
  for (const auto& value : output)
    signal.push_back(static_cast<float>(value.real() / static_cast<double>(size_)));
  return signal;
}

}  // namespace earflow
