// The scores look at the ear's output through short windows.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace earflow::dsp {

struct SegmentWindow {
  /// Vibrations are compared at lags of up to 1 ms to either side.
  static constexpr std::size_t reach = 24;
  static constexpr std::size_t longest = 384;

  explicit SegmentWindow(const std::vector<double>& shape);

  std::vector<float> weights;  ///< They add up to 1.
  /// For each lag, 1 over the window's autocorrelation. That undoes what the window takes from a
  /// correlation.
  std::array<float, reach + 1> unbiasing{};
};

struct Segment {
  std::ptrdiff_t start;
  const SegmentWindow& window;

  std::ptrdiff_t end() const { return start + std::ssize(window.weights); }
};

/// A way to cut a signal into segments, whose ends are in order.
class Segments {
 public:
  /// Hann windows that overlap by half, for HASQI and HAAQI. The first and the last are halves.
  static Segments overlapping(double ms);
  /// HASPI's low-pass at 320 Hz, once for every 9 frames.
  static Segments of_low_pass();

  std::size_t count(std::size_t frames) const;
  Segment at(std::size_t index, std::size_t frames) const;

 private:
  Segments(std::size_t hop, const std::vector<double>& shape, bool has_halves);

  std::size_t hop_;
  bool has_halves_;
  SegmentWindow whole_, falling_, rising_;
};

}  // namespace earflow::dsp
