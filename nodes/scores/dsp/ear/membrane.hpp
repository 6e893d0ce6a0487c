// The cochlea's output, a stretch at a time. All of it would take 370 MB for a minute of one
// signal.
#pragma once

#include <cstddef>
#include <span>

#include "dsp/lanes.hpp"
#include "scores/dsp/ear/cochlea.hpp"

namespace earflow::dsp {

/// A band of the processed signal is aligned with the clean one's within 100 ms.
inline constexpr std::ptrdiff_t longest_shift = 2400;

/// One stretch of a signal, with a row for each band of a group.
class Stretch {
 public:
  static constexpr std::size_t length = 11520;

  /// The rows reach far enough to be read with any group delay, and a shift of up to `margin` to
  /// either side. A stretch that is not `wanted` has none.
  Stretch(bool wanted, std::size_t margin)
      : before_(longest_delay + margin),
        stride_(before_ + length + margin),
        values_(wanted ? group_bands * stride_ : 0) {}

  bool is_wanted() const { return !values_.empty(); }
  /// Both point to the stretch's first frame, or `offset` frames after it.
  const float* row(std::size_t band) const { return &values_[band * stride_ + before_]; }
  ByBand<float*> rows(std::size_t offset);

  /// Moves on by a stretch, and keeps what the two have in common.
  void slide();
  /// For the first stretch of a signal.
  void silence_past() { silence(-static_cast<std::ptrdiff_t>(before_), 0); }
  /// From `first` up to `end`, counted from the stretch's first frame.
  void silence(std::ptrdiff_t first, std::ptrdiff_t end);
  void silence(std::size_t band, std::ptrdiff_t first, std::ptrdiff_t end);

 private:
  static constexpr std::size_t longest_delay = 464;  // The lowest band's is 450 frames.

  std::size_t before_, stride_;
  Aligned<float> values_;
};

/// The motion of the basilar membrane for one signal, before and after which it is still.
struct Membrane {
  Membrane(bool with_vibration, std::size_t frames_to_shift)
      : margin(frames_to_shift), envelope(true, margin), vibration(with_vibration, margin) {}

  /// Fills the stretch that begins at the frame `start`. The first call has 0 and a cochlea at
  /// rest, and each later one is a `Stretch::length` further on.
  void move_to(std::size_t start, Cochlea& cochlea, std::span<const float> sound);

  std::size_t margin;
  Stretch envelope;
  Stretch vibration;
};

}  // namespace earflow::dsp
