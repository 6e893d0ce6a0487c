#include "live/stage.hpp"

#include <algorithm>

#include "base/formats.hpp"
#include "base/rows.hpp"
#include "runner/ends.hpp"

namespace earflow {
namespace {

Runner make_runner(Plan plan, const Routing& routing, unsigned threads) {
  EngineOptions options{threads, plan.block_frames(),
                        std::vector<bool>(plan.graph().sinks.size(), true)};
  options.watch_finite = false;  // The player silences a NaN, and the sound goes on.
  for (const auto* outputs : {&routing.recorded, &routing.played}) {
    for (const Routing::Output& output : *outputs) options.discarded[output.sink] = false;
  }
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
      dry_source_(fed_source(runner_.plan().graph())),
      source_samples_(routing_.inputs.size()),
      sink_samples_(runner_.plan().graph().sinks.size()),
      sources_(routing_.inputs.size()),
      sinks_(sink_samples_.size()),
      without_sources_(runner_.plan()),
      source_lengths_(sources_.size(), unknown_length),
      lengths_(runner_.plan()),
      settling_frames_(find_settling(runner_.plan())) {
  const Plan& planned = runner_.plan();
  const std::size_t block = planned.block_frames();
  for (std::size_t i = 0; i < sources_.size(); ++i)
    source_samples_[i].resize(block * planned.source_format(i).channels);
  for (const Routing::Output& output : routing_.recorded) {
    const Format& format = planned.sink_signal(output.sink).format;
    const std::size_t frames = planned.clock().most_frames(block, format.rate);
    sink_samples_[output.sink].resize(frames * width_of(format));
    recorded_.emplace_back(frames * output.channels * format.bands);
  }
  for (const Routing::Output& output : routing_.played) {
    const Signal& signal = planned.sink_signal(output.sink);
    sink_samples_[output.sink].resize(block * signal.format.channels);
    played_channels_ += output.channels;
    played_latency_ = std::max(played_latency_, signal.latency);
  }
  for (const Routing::Output& output : routing_.played) {
    const std::size_t delay = played_latency_ - planned.sink_signal(output.sink).latency;
    delays_.emplace_back(FrameQueue::Shape{output.channels, delay, delay + block, block}, 0.0F);
  }
  played_.resize(block * played_channels_);
  one_played_.resize(played_.size());
}

void Stage::render(std::span<const float> device, std::uint64_t now, std::uint32_t frames) {
  take_inputs(device, now, frames);
  for (std::size_t i = 0; i < sinks_.size(); ++i) sinks_[i] = sink_samples_[i];
  runner_.process(frames, sources_, sinks_);
  for (std::size_t i = 0; i < recorded_.size(); ++i) spread(routing_.recorded[i], recorded_[i]);
  play(frames);
}

void Stage::take_inputs(std::span<const float> device, std::uint64_t now, std::uint32_t frames) {
  const std::size_t device_channels = device.size() / frames;
  std::optional<std::size_t> longest;
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    const auto& [file, first_channel] = routing_.inputs[i];
    const std::size_t channels = plan().source_format(i).channels;
    if (file) {
      sources_[i] = file->block_at(now, frames);
      longest = std::max(longest.value_or(0), sources_[i].size() / channels);
    } else if (channels == device_channels) {
      sources_[i] = device;
    } else {
      for (std::size_t f = 0; f < frames; ++f)
        std::copy_n(&device[f * device_channels + first_channel], channels,
                    &source_samples_[i][f * channels]);
      sources_[i] = std::span(source_samples_[i]).first(frames * channels);
    }
  }
  file_frames_ = longest.value_or(frames);
}

void Stage::spread(const Routing::Output& output, std::vector<float>& samples) const {
  const std::span<const float> made = sinks_[output.sink];
  const std::uint32_t own = plan().sink_signal(output.sink).format.channels;
  samples.resize(made.size() / own * output.channels);
  if (output.channels == own) {
    std::ranges::copy(made, samples.begin());
  } else {
    spread_channels(made, own, samples, output.channels);
  }
}

void Stage::play(std::uint32_t frames) {
  if (routing_.played.size() == 1) return spread(routing_.played[0], played_);
  played_.resize(std::size_t{frames} * played_channels_);
  std::size_t first_channel = 0;
  for (std::size_t i = 0; i < routing_.played.size(); ++i) {
    const std::size_t channels = routing_.played[i].channels;
    spread(routing_.played[i], one_played_);
    const float* delayed = delays_[i].delay(one_played_.data(), frames);
    copy_rows(delayed, channels, &played_[first_channel], played_channels_, frames, channels);
    first_channel += channels;
  }
}

std::uint64_t Stage::length_of(std::size_t index, std::uint64_t input_frames) {
  if (input_frames == unknown_length) return unknown_length;
  const std::size_t sink = routing_.recorded[index].sink;
  // What no source reaches is recorded for as long as the session lasts.
  if (without_sources_.of_sink(sink) != unknown_length)
    return plan().clock().frames_by(input_frames, plan().sink_signal(sink).format.rate);
  if (source_lengths_[0] != input_frames) {
    std::fill(source_lengths_.begin(), source_lengths_.end(), input_frames);
    lengths_.update(source_lengths_);
  }
  return lengths_.of_sink(sink);
}

}  // namespace earflow
