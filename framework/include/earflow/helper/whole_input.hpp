// abi/ext/end.h and abi/ext/whole.h for C++: the calls that know all of a node's input.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "context.hpp"

namespace earflow {

/// What `end_of_input` gets.
class Ending : public Context {
 public:
  Ending(const earflow_context& context, const std::uint64_t* lengths)
      : Context(context), lengths_(lengths) {}

  /// How many frames an input had, or EARFLOW_AS_LONG_AS_JOINED.
  std::uint64_t frames(std::uint32_t input = 0) const { return lengths_[input]; }

 private:
  const std::uint64_t* lengths_;
};

/// What `process_whole` gets. Each span is a channel's matrix, frames by bands.
class WholeSignals : public Context {
 public:
  WholeSignals(const earflow_context& context, const earflow_whole_call& call)
      : Context(context), call_(call) {}

  std::span<const float> samples(std::uint32_t input = 0, std::uint32_t channel = 0) const {
    return matrix(*call_.inputs[input], channel);
  }

  /// Call this once for each output. It gives the room for each channel.
  std::vector<std::span<float>> make_output(std::uint32_t frames, std::uint32_t output = 0) const {
    const earflow_buffer* buffer = call_.output(&call_, output, frames);
    if (buffer == nullptr) throw detail::Refused{};
    std::vector<std::span<float>> channels;
    for (std::uint32_t c = 0; c < buffer->channel_count; ++c)
      channels.push_back(matrix(*buffer, c));
    return channels;
  }

  bool is_cancelled() const { return call_.is_cancelled(&call_) != 0; }

 private:
  static std::span<float> matrix(const earflow_buffer& buffer, std::uint32_t channel) {
    return {buffer.channels[channel], std::size_t{buffer.frames} * buffer.bands};
  }

  const earflow_whole_call& call_;
};

}  // namespace earflow
