#pragma once

#include <earflow/format.hpp>
#include <span>
#include <string>

namespace earflow {

/// Samples in a frame.
inline std::size_t width_of(const Format& format) {
  return std::size_t{format.channels} * format.bands;
}

/// Whether a signal can be played: one band, at a rate of audio, and no levels.
bool is_audio(const Format& format);

/// As ==, but the kind, unit, labels and mask count too.
bool is_identical(const Format& a, const Format& b);

/// "amplitude", "power", "level" or "plain".
const char* kind_name(const Format& format);
/// Sets the kind and `decibels` by such a name. Throws a UsageError for any other.
void set_kind(Format& format, std::string_view name);

/// Without the labels that do not fit its shape, and with the unit dB for levels that have none.
Format tidied(Format format);

/// `tidied`, for a signal that enters a graph. The channels of audio are also labelled by their
/// loudspeakers, and two without a mask are left and right.
Format as_input(Format format);

/// What makes a format impossible, as in "has 0 channels; the limit is 1 to 256", or "".
std::string format_fault(const Format& format);

/// `format_fault`, which also checks that a summary has just one frame.
std::string signal_fault(const Format& format, std::uint64_t frames);

/// Whether a table of frames x channels was probably given as channels x frames, such as 2 x 500.
inline bool looks_transposed(std::size_t rows, std::size_t columns) {
  return columns > 8 && columns > rows;
}

/// Why an array cannot be frames x channels x bands, or "". The last two axes may be left out. The
/// text completes a sentence that starts "its shape". `centres` counts its band frequencies.
std::string shape_fault(std::span<const std::uint64_t> shape, std::size_t centres);

}  // namespace earflow
