#include "live/stage.hpp"

#include <algorithm>

#include "base/formats.hpp"

namespace earflow {
namespace {

Runner make_runner(Plan plan, const Routing& routing, unsigned threads) {
  EngineOptions options{threads, plan.block_frames(),
                        std::vector<bool>(plan.graph().sinks.size(), true)};
  options.watch_finite = false;  // The player silences them, and the sound goes on.
  for (const Routing::Output& output : routing.outputs) options.discarded[output.sink] = false;
  return {std::move(plan), options};
}

/// A graph remembers its input for as long as it rings on after it.
std::uint64_t find_settling(const Plan& plan) {
  constexpr double longest_seconds = 3;
  const auto longest = static_cast<std::uint64_t>(longest_seconds * plan.clock().rate);
  const std::vector<std::uint64_t> sources(plan.graph().sources.size(), longest);
  const std::uint64_t ringing =
      Lengths(plan, sources, true).ticks_to_finish() - Lengths(plan, sources).ticks_to_finish();
  return plan.latency() + std::min(ringing, longest);
}

}  // namespace

Stage::Stage(Plan plan, Routing routing, unsigned threads)
    : routing_(std::move(routing)),
      runner_(make_runner(std::move(plan), routing_, threads)),
      board_(runner_.plan()),
      sink_samples_(runner_.plan().graph().sinks.size()),
      sources_(routing_.input_of_source.size()),
      sinks_(sink_samples_.size()),
      without_sources_(runner_.plan()),
      asked_lengths_(sources_.size(), unknown_length),
      answer_(runner_.plan()),
      settling_frames_(find_settling(runner_.plan())) {
  const Plan& planned = runner_.plan();
  for (const Routing::Output& output : routing_.outputs) {
    const Format& format = planned.sink_signal(output.sink).format;
    const std::size_t frames = planned.clock().most_frames(planned.block_frames(), format.rate);
    sink_samples_[output.sink].resize(frames * width_of(format));
    outputs_.emplace_back(frames * output.channels * format.bands);
  }
}

void Stage::render(std::span<const std::span<const float>> inputs, std::uint32_t frames) {
  for (std::size_t i = 0; i < sources_.size(); ++i)
    sources_[i] = inputs[routing_.input_of_source[i]];
  for (std::size_t i = 0; i < sinks_.size(); ++i) sinks_[i] = sink_samples_[i];
  runner_.process(frames, sources_, sinks_);
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const auto [sink, channels] = routing_.outputs[i];
    const std::uint32_t own = plan().sink_signal(sink).format.channels;
    outputs_[i].resize(sinks_[sink].size() / own * channels);
    if (channels == own) {
      std::ranges::copy(sinks_[sink], outputs_[i].begin());
    } else {
      spread_channels(sinks_[sink], own, outputs_[i], channels);
    }
  }
}

std::uint64_t Stage::length_of(std::size_t index, std::uint64_t input_frames) {
  if (input_frames == unknown_length) return unknown_length;
  const std::size_t sink = routing_.outputs[index].sink;
  // What no source reaches is recorded for as long as the session lasts.
  if (without_sources_.of_sink(sink) != unknown_length)
    return plan().clock().frames_by(input_frames, plan().sink_signal(sink).format.rate);
  if (asked_lengths_[0] != input_frames) {
    std::fill(asked_lengths_.begin(), asked_lengths_.end(), input_frames);
    answer_.update(asked_lengths_);
  }
  return answer_.of_sink(sink);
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
