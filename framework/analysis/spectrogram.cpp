#include "analysis/spectrogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <kissfft/kissfft.hh>
#include <numbers>
#include <numeric>

#include "base/formats.hpp"

namespace earflow {
namespace {

/// Scaled so that a sine's bin has its amplitude.
std::vector<double> hann_window(std::size_t frames) {
  const auto size = static_cast<double>(frames);
  std::vector<double> window;
  for (std::size_t i = 0; i < frames; ++i)
    window.push_back(4 / size *
                     std::pow(std::sin(std::numbers::pi * static_cast<double>(i) / size), 2));
  return window;
}

/// The squares of Hann windows add up to a constant if they are a third of their length apart.
std::uint64_t windows_to_cover(std::uint64_t frames, std::size_t window_frames) {
  return 3 * frames / (Spectrogram::columns * window_frames) + 1;
}

}  // namespace

/// The FFT of a window that is padded with zeros to twice its length. Without the padding, a sine
/// between two bins would read 1.4 dB low.
struct Spectrogram::Transform {
  explicit Transform(std::size_t frames) : plan(frames, false), piece(2 * frames), bins(frames) {}

  kissfft<double> plan;
  std::vector<double> piece;
  std::vector<std::complex<double>> bins;  // The first is 0 Hz (real) and Nyquist (imaginary).
};

Spectrogram::Spectrogram(const Format& format, std::uint64_t first, std::uint64_t end)
    : format_(format),
      first_(first),
      frames_(end - first),
      high_hz_(std::min(20000.0, format.rate / 2)),
      window_(hann_window(std::bit_ceil(static_cast<std::size_t>(format.rate / 32) + 8))),
      recent_(window_.size()),
      windows_per_column_(windows_to_cover(frames_, window_.size())),
      transform_(std::make_unique<Transform>(window_.size())),
      next_window_end_(end_of_window(0)),
      powers_(window_.size() + 1) {}

Spectrogram::~Spectrogram() = default;

void Spectrogram::add(std::span<const float> samples) {
  const std::size_t width = width_of(format_);
  for (std::size_t row = 0; row < samples.size(); row += width) {
    push(std::accumulate(&samples[row], &samples[row] + width, 0.0F) /
         static_cast<float>(format_.channels));
  }
}

const std::vector<float>& Spectrogram::finish() {
  while (!is_complete()) push(0);
  return levels_;
}

double Spectrogram::hz_at(double row) const {
  return low_hz() * std::pow(high_hz_ / low_hz(), row / rows);
}

/// The windows' middles are spread evenly over the frames.
std::uint64_t Spectrogram::end_of_window(std::uint64_t index) const {
  const double middle = (static_cast<double>(index) + 0.5) * static_cast<double>(frames_) /
                        static_cast<double>(columns * windows_per_column_);
  return first_ + static_cast<std::uint64_t>(middle) + window_.size() / 2;
}

void Spectrogram::push(float sample) {
  recent_[position_++ & (recent_.size() - 1)] = sample;
  while (position_ >= next_window_end_ && !is_complete()) {
    add_window();
    next_window_end_ = end_of_window(++windows_done_);
    if (windows_done_ % windows_per_column_ == 0) add_column();
  }
}

void Spectrogram::add_window() {
  auto& [plan, piece, bins] = *transform_;
  if (std::ranges::all_of(recent_, [](float sample) { return sample == 0; })) return;
  for (std::size_t i = 0; i < window_.size(); ++i)
    piece[i] = window_[i] * recent_[(position_ + i) & (recent_.size() - 1)];
  plan.transform_real(piece.data(), bins.data());
  powers_.front() += bins[0].real() * bins[0].real();
  powers_.back() += bins[0].imag() * bins[0].imag();
  for (std::size_t bin = 1; bin < bins.size(); ++bin)
    powers_[bin] += bins[bin].real() * bins[bin].real() + bins[bin].imag() * bins[bin].imag();
}

void Spectrogram::add_column() {
  const double bins_per_hz = 2 * static_cast<double>(window_.size()) / format_.rate;
  const double half_row = std::sqrt(hz_at(1) / hz_at(0));
  double middle = centre_hz(0) * bins_per_hz;
  for (std::size_t row = 0; row < rows; ++row, middle *= half_row * half_row) {
    // Low rows are narrower than a bin, and interpolate between two. A high row spans several bins,
    // and takes the highest.
    const auto below = static_cast<std::size_t>(middle);
    double power = std::lerp(powers_[below], powers_[below + 1], middle - std::floor(middle));
    const auto last = std::min(static_cast<std::size_t>(middle * half_row), powers_.size() - 1);
    for (auto bin = static_cast<std::size_t>(middle / half_row) + 1; bin <= last; ++bin)
      power = std::max(power, powers_[bin]);
    levels_.push_back(static_cast<float>(
        10 * std::log10(power / static_cast<double>(windows_per_column_) + 1e-20)));
  }
  std::ranges::fill(powers_, 0);
}

}  // namespace earflow
