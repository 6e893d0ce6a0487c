#include "analysis/spectrogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/formats.hpp"

namespace earflow {

Spectrogram::Spectrogram(const Format& format, std::uint64_t frames)
    : format_(format),
      frames_(frames),
      high_hz_(std::min(20000.0, format.rate / 2)),
      transform_(std::bit_ceil(static_cast<std::size_t>(format.rate / 32) + 8)),
      recent_(transform_.size()) {
  const auto size = static_cast<double>(transform_.size());
  for (std::size_t i = 0; i < transform_.size(); ++i) {  // Hann's.
    window_.push_back(static_cast<float>(
        4 / size * std::pow(std::sin(std::numbers::pi * static_cast<double>(i) / size), 2)));
  }
}

void Spectrogram::add(std::span<const float> samples) {
  const std::size_t width = width_of(format_);
  for (std::size_t row = 0; row < samples.size(); row += width) {
    push(std::accumulate(&samples[row], &samples[row] + width, 0.0F) /
         static_cast<float>(format_.channels));
  }
}

const std::vector<float>& Spectrogram::finish() {
  while (levels_.size() < rows * columns) push(0);
  return levels_;
}

void Spectrogram::push(float sample) {
  recent_[position_++ & (recent_.size() - 1)] = sample;
  // A column is due when its middle is in the middle of the ring.
  for (std::size_t column = levels_.size() / rows;
       column < columns &&
       position_ >= (2 * column + 1) * frames_ / (2 * columns) + recent_.size() / 2;
       ++column) {
    add_column();
  }
}

void Spectrogram::add_column() {
  std::vector<float> piece = window_;
  for (std::size_t i = 0; i < piece.size(); ++i)
    piece[i] *= recent_[(position_ + i) % recent_.size()];
  const Spectrum spectrum = transform_.forward(piece);
  const auto bin_at = [&](double row) {
    return low_hz() * std::pow(high_hz_ / low_hz(), row / rows) / format_.rate *
           static_cast<double>(transform_.size());
  };
  for (std::size_t row = 0; row < rows; ++row) {
    // Low rows are narrower than a bin, and interpolate between two. A high row spans several bins,
    // and takes the highest.
    const double middle = bin_at(static_cast<double>(row) + 0.5);
    const auto below = static_cast<std::size_t>(middle);
    double power = std::lerp(std::norm(spectrum[below]), std::norm(spectrum[below + 1]),
                             middle - std::floor(middle));
    const auto last = static_cast<std::size_t>(bin_at(static_cast<double>(row) + 1));
    for (auto bin = static_cast<std::size_t>(bin_at(static_cast<double>(row))) + 1; bin <= last;
         ++bin) {
      power = std::max(power, std::norm(spectrum[bin]));
    }
    levels_.push_back(static_cast<float>(10 * std::log10(power + 1e-20)));
  }
}

}  // namespace earflow
