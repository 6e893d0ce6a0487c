// abi/block.h for C++.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "../node.h"

namespace earflow {

/// The samples of one call. Each span is a channel's matrix: band b of frame f is at
/// [f * bands + b]. A `per_channel` node sees one channel, as channel 0.
class Block {
 public:
  explicit Block(const earflow_block& block) : block_(block) {}

  std::uint32_t frames() const { return block_.frames; }
  /// The number of the first frame, where 0 belongs to the start of the graph's input. Behind
  /// nodes with latency it is negative at first.
  std::int64_t time() const { return block_.time; }
  /// The number of the frame at which the input ends or, until a block reaches it, a later one.
  std::uint64_t input_length() const { return block_.input_length; }
  /// Which of the signal's channels a `per_channel` node is being given.
  std::uint32_t channel() const { return block_.channel; }
  /// Which share of the work this call is, after Setup::set_parts.
  std::uint32_t part() const { return block_.part; }
  std::uint32_t parts() const { return block_.parts; }
  std::uint32_t input_count() const { return block_.input_count; }

  std::span<const float> input(std::uint32_t index = 0, std::uint32_t channel = 0) const {
    return matrix(*block_.inputs[index], channel);
  }
  /// The same without the frames before time 0 and after the input's end: what a summary counts.
  std::span<const float> own_input(std::uint32_t index = 0, std::uint32_t channel = 0) const {
    const auto end = static_cast<std::int64_t>(std::min(input_length(), std::uint64_t{1} << 62));
    const auto place = [&](std::int64_t frame) {
      return static_cast<std::size_t>(std::clamp<std::int64_t>(frame - time(), 0, frames())) *
             block_.inputs[index]->bands;
    };
    return input(index, channel).subspan(place(0), place(end) - place(0));
  }
  std::span<float> output(std::uint32_t index = 0, std::uint32_t channel = 0) const {
    return matrix(*block_.outputs[index], channel);
  }
  /// For a node that changes the rate: how much of the output it has filled.
  void set_output_frames(std::uint32_t frames, std::uint32_t index = 0) const {
    block_.outputs[index]->frames = frames;
  }

  /// For a source: takes this block of one channel from the endpoint.
  void read(std::uint32_t channel, std::span<float> samples) const {
    block_.endpoint->read(block_.endpoint, channel, samples.data());
  }
  /// For a sink: gives this block of one channel to the endpoint.
  void write(std::uint32_t channel, std::span<const float> samples) const {
    block_.endpoint->write(block_.endpoint, channel, samples.data());
  }

 private:
  static std::span<float> matrix(const earflow_buffer& buffer, std::uint32_t channel) {
    return {buffer.channels[channel], std::size_t{buffer.frames} * buffer.bands};
  }

  const earflow_block& block_;
};

}  // namespace earflow
