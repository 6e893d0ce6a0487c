#include "live/routing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "runner/ends.hpp"

namespace earflow {

SharedInput::SharedInput(std::shared_ptr<LiveInput> input, std::uint32_t block_frames)
    : input_(std::move(input)),
      channels_(input_->format().channels),
      samples_(block_frames * channels_) {}

std::span<const float> SharedInput::block_at(std::uint64_t now, std::uint32_t frames) {
  if (std::exchange(read_at_, now) != now)
    frames_read_ = input_->read(std::span(samples_).first(frames * channels_));
  return std::span(samples_).first(frames_read_ * channels_);
}

PortGroups PortGroups::of_audio_sinks(const Plan& plan) {
  PortGroups ports;
  for (const std::size_t sink : audio_sinks(plan))
    ports.add(plan.graph().sink(sink).name, plan.sink_signal(sink).format.channels);
  return ports;
}

void PortGroups::add(const std::string& node, std::uint32_t channels) {
  groups_.push_back({node, this->channels(), channels});
}

std::uint32_t PortGroups::channels() const {
  return groups_.empty() ? 0 : groups_.back().first_channel + groups_.back().channels;
}

std::vector<std::string> PortGroups::names() const {
  std::vector<std::string> all;
  for (const Group& group : groups_) {
    for (std::uint32_t c = 1; c <= group.channels; ++c)
      all.push_back(fmt::format("{}_{}", group.name, c));
  }
  return all;
}

std::vector<Routing::Output> PortGroups::route_sinks(const Plan& plan) const {
  const Graph& graph = plan.graph();
  const std::vector<std::size_t> sinks = audio_sinks(plan);
  std::vector<Routing::Output> outputs;
  for (const Group& group : groups_) {
    const auto found = std::ranges::find_if(sinks, [&](std::size_t sink) {
      return graph.sink(sink).name == group.name &&
             plan.sink_signal(sink).format.channels == group.channels;
    });
    if (found == sinks.end()) {
      Diagnostics().fatal(
          graph.position,
          fmt::format("the sink {} has {}, so it must stay, with {} of audio at {:g} Hz",
                      quote(group.name), count_of(group.channels, "port"),
                      count_of(group.channels, "channel"), plan.clock().rate));
    }
    outputs.push_back({*found, group.channels});
  }
  return outputs;
}

void spread_channels(std::span<const float> from, std::size_t from_channels, std::span<float> to,
                     std::size_t to_channels) {
  if (from_channels == 2 && to_channels == 1) {
    for (std::size_t i = 0; i < to.size(); ++i)
      to[i] = 2 * i < from.size() ? (from[2 * i] + from[2 * i + 1]) / 2 : 0;
    return;
  }
  for (std::size_t i = 0; i < to.size(); ++i) {
    const std::size_t channel = from_channels == 1 && i % to_channels == 1 ? 0 : i % to_channels;
    const std::size_t source = i / to_channels * from_channels + channel;
    to[i] = channel < from_channels && source < from.size() ? from[source] : 0;
  }
}

}  // namespace earflow
