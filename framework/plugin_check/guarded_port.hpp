#pragma once

#include <earflow/node.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <earflow/format.hpp>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace earflow {

/// A *guard* marks memory that a node has not written. It is a NaN that no arithmetic makes, but
/// that a stray read carries into the output.
inline constexpr std::uint32_t guard_bits = 0x7F8EA7F1;
inline bool is_guard(float sample) { return std::bit_cast<std::uint32_t>(sample) == guard_bits; }

/// Sample `index` of an input's matrix. `stream` counts the inputs' channels.
using Stimulus = std::function<float(std::size_t stream, std::size_t index)>;

/// The buffers of one port of a node under test. Each channel lies between margins of guards, at an
/// odd offset, since no alignment is promised.
struct GuardedPort {
  static constexpr std::size_t margin = 1025;

  GuardedPort(const Format& format, std::size_t frames)
      : bands(format.bands),
        room(frames),
        memory(format.channels,
               std::vector<float>(frames * bands + 2 * margin, std::bit_cast<float>(guard_bits))) {}

  /// Leaves the margins alone, so that one check at the end of a run finds any write to them.
  void fill_with_guards() {
    for (std::size_t c = 0; c < memory.size(); ++c)
      std::fill_n(data(c), room * bands, std::bit_cast<float>(guard_bits));
  }
  bool is_margin_intact(bool at_start) const {
    return std::ranges::all_of(memory, [&](std::span<const float> channel) {
      return std::ranges::all_of(at_start ? channel.first(margin) : channel.last(margin), is_guard);
    });
  }
  std::string bytes() {
    std::string all;
    for (std::size_t c = 0; c < memory.size(); ++c)
      all.append(reinterpret_cast<const char*>(data(c)), room * bands * sizeof(float));
    return all;
  }
  /// With the stimulus for the node's input number `input`, from the frame `start` on.
  void fill(const Stimulus& stimulus, std::size_t input, std::size_t start, std::size_t frames) {
    fill_with_guards();
    for (std::size_t c = 0; c < memory.size(); ++c) {
      for (std::size_t k = 0; k < frames * bands; ++k)
        data(c)[k] = stimulus(input * memory.size() + c, start * bands + k);
    }
  }
  float* data(std::size_t channel) { return &memory[channel][margin]; }

  /// What the node is handed: all channels, or just `channel` if it takes them `apart`.
  earflow_buffer* buffer_for(std::uint32_t channel, bool apart, std::uint32_t frames) {
    pointers.clear();
    for (std::size_t c = 0; c < (apart ? 1 : memory.size()); ++c)
      pointers.push_back(data(apart ? channel % memory.size() : c));
    buffer = {sizeof(earflow_buffer), static_cast<std::uint32_t>(pointers.size()), bands, frames,
              pointers.data()};
    return &buffer;
  }

  std::uint32_t bands;
  std::size_t room;  ///< In frames.
  std::vector<std::vector<float>> memory;
  std::vector<float*> pointers;
  earflow_buffer buffer{};
  bool paced = false;
  bool is_summary = false;
};

}  // namespace earflow
