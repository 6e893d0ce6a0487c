// How a graph's sources and sinks meet a session's inputs and outputs, which outlast any one graph.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "live/live_input.hpp"

namespace earflow {

/// Lets two graphs get the same blocks of a file, while one fades to the other.
class SharedInput {
 public:
  SharedInput(std::shared_ptr<LiveInput> input, std::uint32_t block_frames);

  const LiveInput& input() const { return *input_; }
  /// On the audio thread: the block at the session's frame `now`. It is shorter at the file's end.
  std::span<const float> block_at(std::uint64_t now, std::uint32_t frames);

 private:
  std::shared_ptr<LiveInput> input_;
  std::size_t channels_;
  std::vector<float> samples_;
  std::uint64_t read_at_ = unknown_length;
  std::size_t frames_read_ = 0;
};

struct Routing {
  struct Input {
    std::shared_ptr<SharedInput> file = nullptr;  ///< Null for the device.
    std::uint32_t first_channel = 0;              ///< Of the device.
  };
  struct Output {
    std::size_t sink;
    std::uint32_t channels;  ///< See spread_channels.
  };

  std::vector<Input> inputs = {};  ///< One for each source.
  std::vector<Output> recorded = {};
  /// Side by side in the device's channels. Each is delayed to meet the latest of them.
  std::vector<Output> played = {};
};

/// The ports of a JACK client or a plugin in one direction: a group for each source, or each sink.
class PortGroups {
 public:
  struct Group {
    std::string name;  ///< Of the node.
    std::uint32_t first_channel;
    std::uint32_t channels;
  };

  /// A group for each sink that gets audio at the graph's own rate.
  static PortGroups of_audio_sinks(const Plan& plan);

  void add(const std::string& node, std::uint32_t channels);
  const std::vector<Group>& groups() const { return groups_; }
  std::uint32_t channels() const;
  /// Such as woofer_1 and woofer_2.
  std::vector<std::string> names() const;

  /// Gives each group the sink of its name, in this or a later version of the graph. Throws a
  /// GraphError if that is gone, or no longer fits.
  std::vector<Routing::Output> route_sinks(const Plan& plan) const;

 private:
  std::vector<Group> groups_;
};

/// Copies interleaved frames to another number of channels. Mono fills the first two, stereo into
/// one is mixed down, and any further channels are silent.
void spread_channels(std::span<const float> from, std::size_t from_channels, std::span<float> to,
                     std::size_t to_channels);

}  // namespace earflow
