#include "scores/dsp/ear/segments.hpp"

#include <numeric>

#include "dsp/windows.hpp"
#include "scores/dsp/ear/bands.hpp"

namespace earflow::dsp {

SegmentWindow::SegmentWindow(const std::vector<double>& shape) {
  const double sum = std::reduce(shape.begin(), shape.end());
  for (const double weight : shape) weights.push_back(static_cast<float>(weight / sum));
  for (std::size_t lag = 0; lag <= reach && lag < shape.size(); ++lag) {
    const auto later = shape.begin() + static_cast<std::ptrdiff_t>(lag);
    unbiasing[lag] =
        static_cast<float>(sum * sum / std::inner_product(later, shape.end(), shape.begin(), 0.0));
  }
}

Segments::Segments(std::size_t hop, const std::vector<double>& shape, bool has_halves)
    : hop_(hop),
      has_halves_(has_halves),
      whole_(shape),
      falling_({shape.begin() + std::ssize(shape) / 2, shape.end()}),
      rising_({shape.begin(), shape.begin() + std::ssize(shape) / 2}) {}

Segments Segments::overlapping(double ms) {
  const auto hop = static_cast<std::size_t>(ms * ear_rate / 2000);
  return {hop, cosine_window(2 * hop, hann_ends), true};
}

Segments Segments::of_low_pass() {
  constexpr std::size_t taps = 52;
  const std::vector<double> with_zeros = cosine_window(taps + 2, hann_ends);
  return {9, {with_zeros.begin() + 1, with_zeros.end() - 1}, false};
}

std::size_t Segments::count(std::size_t frames) const {
  return (has_halves_ ? frames : frames + hop_ - 1) / hop_;
}

Segment Segments::at(std::size_t index, std::size_t frames) const {
  const auto start = static_cast<std::ptrdiff_t>(index * hop_);
  if (!has_halves_) return {start + 1 - std::ssize(whole_.weights) / 2, whole_};
  return {start, index == 0 ? falling_ : index + 1 == count(frames) ? rising_ : whole_};
}

}  // namespace earflow::dsp
