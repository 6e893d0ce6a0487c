#include "live/stage.hpp"

#include <algorithm>

namespace earflow {
namespace {

Engine make_engine(Plan plan, const Routing& routing, unsigned threads) {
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
      engine_(make_engine(std::move(plan), routing_, threads)),
      source_lengths_(routing_.input_of_source.size(), unknown_length),
      without_sources_(engine_.plan()),
      asked_lengths_(source_lengths_),
      answer_(engine_.plan()),
      settling_frames_(find_settling(engine_.plan())) {
  const Plan& planned = engine_.plan();
  for (const Routing::Output& output : routing_.outputs) {
    const Format& format = planned.sink_signal(output.sink).format;
    outputs_.emplace_back(planned.clock().most_frames(planned.block_frames(), format.rate) *
                          std::max(output.channels, format.channels) * format.bands);
  }
}

void Stage::render(std::span<const std::span<const float>> inputs, std::uint32_t frames) {
  inputs_ = inputs;
  waiting_frames_ = frames;
  engine_.run(*this);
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

bool Stage::fill(Parcel& parcel) {
  if (waiting_frames_ == 0) return false;
  parcel.span(std::exchange(waiting_frames_, 0));
  for (std::size_t i = 0; i < parcel.sources.size(); ++i) {
    const Tray& tray = parcel.sources[i];
    const std::span<const float> input = inputs_[routing_.input_of_source[i]];
    tray.set_interleaved(input);
    const std::size_t frames = input.size() / tray.format().channels / tray.format().bands;
    if (frames == tray.frames() || source_lengths_[i] != unknown_length) continue;
    source_lengths_[i] = tray.first() + frames;
    parcel.lengths.update(source_lengths_);
  }
  return true;
}

void Stage::drain(const Parcel& parcel) {
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const Tray& tray = parcel.sinks[routing_.outputs[i].sink];
    const std::uint32_t channels = routing_.outputs[i].channels;
    outputs_[i].resize(tray.channel(0).size() * std::max(channels, tray.format().channels));
    tray.get_interleaved(outputs_[i]);
    if (channels == tray.format().channels) continue;
    const std::span<float> samples = outputs_[i];
    spread_channels(samples.first(tray.frames() * tray.format().channels), tray.format().channels,
                    samples.first(tray.frames() * channels), channels);
    outputs_[i].resize(tray.frames() * channels);
  }
}

void spread_channels(std::span<const float> from, std::size_t from_channels, std::span<float> to,
                     std::size_t to_channels) {
  if (from_channels == 2 && to_channels == 1) {
    for (std::size_t i = 0; i < to.size(); ++i)
      to[i] = 2 * i < from.size() ? (from[2 * i] + from[2 * i + 1]) / 2 : 0;
    return;
  }
  // Backwards, so that it works in place.
  for (std::size_t i = to.size(); i-- > 0;) {
    const std::size_t channel = from_channels == 1 && i % to_channels == 1 ? 0 : i % to_channels;
    const std::size_t source = i / to_channels * from_channels + channel;
    to[i] = channel < from_channels && source < from.size() ? from[source] : 0;
  }
}

}  // namespace earflow
