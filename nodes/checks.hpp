// Checks of parameters and inputs that several shipped nodes make in the same words.
#pragma once

#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace earflow::nodes {

/// No filter is taken to ring for longer, which matters only for one that never stops.
inline constexpr double longest_ring_seconds = 60;

/// The enumerator of a choice, whose `names` are in the order of the enumeration.
template <class Enum>
Enum chosen(const Context& context, const char* parameter, const std::vector<std::string>& names) {
  return static_cast<Enum>(std::find(names.begin(), names.end(), context.text(parameter)) -
                           names.begin());
}

/// `remedy` says how to get a higher rate, for a node to which no `resample` can give one.
inline void require_below_nyquist(const char* parameter, double hz, double rate,
                                  const char* remedy = nullptr) {
  if (hz < rate / 2) return;
  // Suggests the lowest multiple of 8 kHz at which `hz` lies in the flat part of the response of
  // `resample`.
  constexpr double round_rate = 8000;
  constexpr double flat_share = 0.45;
  const double suggested = round_rate * (std::floor(hz / (flat_share * round_rate)) + 1);
  const std::string resample =
      fmt::format("put a node {{type: resample, rate: {:g}}} before this one", suggested);
  throw ParameterError(parameter,
                       fmt::format("{} asks for {:g} Hz, which is at or above the Nyquist "
                                   "frequency of {:g} Hz; lower it, or {}",
                                   parameter, hz, rate / 2, remedy != nullptr ? remedy : resample));
}

/// For two parameters that exclude each other.
inline void refuse_beside(const Context& context, const std::string& parameter,
                          const std::string& other) {
  if (!context.given(parameter.c_str()) || !context.given(other.c_str())) return;
  throw ParameterError(parameter, fmt::format("{} has no effect beside {}; leave one of them out",
                                              parameter, other));
}

/// Whether the inputs are levels in dB. Some cannot be while others are not.
inline bool inputs_are_levels(const Context& context) {
  for (std::uint32_t i = 1; i < context.input_count(); ++i) {
    if (context.input(i).decibels == context.input().decibels) continue;
    throw ParameterError("",
                         "some of its inputs are levels in dB, and some are not; give the "
                         "frame_energy before it 'scale: rms'");
  }
  return context.input().decibels;
}

/// For a node whose dB are those of amplitudes.
inline void warn_unless_amplitudes(const Context& context) {
  const Format input = context.input();
  if (input.kind == SignalKind::power) {
    context.warn("",
                 "it gets powers and takes them for amplitudes, so its dB are off by a factor of "
                 "two; give it amplitudes, as from a frame_energy with 'scale: rms'");
  } else if (!input.decibels && input.unit.starts_with("dB")) {
    context.warn(
        "", "it gets values in " + input.unit +
                " that are not marked as levels, and takes them for "
                "amplitudes; if they are levels, pass them through a formula with 'kind: level'");
  }
}

/// The first input's format, with the kind and the unit only if all inputs agree on them.
inline Format common_format(const Context& context) {
  const Format first = context.input();
  Format format = first;
  for (std::uint32_t i = 1; i < context.input_count(); ++i) {
    const Format input = context.input(i);
    if (!input.unit.empty() && !first.unit.empty() && input.unit != first.unit) {
      context.warn("", "it joins values in " + first.unit + " with values in " + input.unit);
    } else if (!input.decibels &&
               (input.kind == SignalKind::power) != (first.kind == SignalKind::power)) {
      context.warn("", "only some of its inputs are powers, so all are taken for amplitudes");
    }
    if (input.kind != format.kind) format.kind = SignalKind::amplitude;
    if (input.unit != format.unit) format.unit.clear();
    if (input.band_labels != format.band_labels) format.band_labels.clear();
  }
  return format;
}

/// The input's format, which must have one band.
inline Format plain_input(const Context& context, std::uint32_t index = 0) {
  Format input = context.input(index);
  if (input.bands == 1) return input;
  throw ParameterError("",
                       fmt::format("it needs plain audio, but its input has {} bands; put a sum "
                                   "or a select before it",
                                   input.bands));
}

/// For a meter, whose filters mean nothing on a slow signal.
inline void require_audio_rate(const Context& context, double lowest, std::uint32_t input = 0) {
  constexpr double highest = 768000;
  const double rate = context.input(input).rate;
  if (rate >= lowest && rate <= highest) return;
  throw ParameterError(
      "", fmt::format("it needs sound at a rate of {:g} to {:g} Hz, but its input has {:g} Hz",
                      lowest, highest, rate));
}

/// For a node that gives a summary.
inline void require_frames(const Ending& ending) {
  if (ending.frames() == 0)
    throw ParameterError(
        "", "it got no frames to measure: the input is empty, or shorter than a window");
}

/// Advice for a signal whose channels look as if they were meant to be bands.
inline std::string bands_as_channels(const Format& format) {
  return fmt::format(
      "its {} channels may be an array of frames x bands, which needs an axis for the channel: "
      "data[:, None, :]",
      format.channels);
}

}  // namespace earflow::nodes
