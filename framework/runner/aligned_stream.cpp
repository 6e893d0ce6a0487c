#include "runner/aligned_stream.hpp"

#include <algorithm>

#include "runner/ends.hpp"

namespace earflow {

AlignedStream::AlignedStream(Plan plan)
    : runner_(std::move(plan), {.parcel_ticks = default_block_frames}) {
  require_stream(runner_.plan());
  start();
}

void AlignedStream::start() {
  const Plan& plan = runner_.plan();
  find_longest();
  sinks_.clear();
  for (std::size_t i = 0; i < plan.graph().sinks.size(); ++i) {
    const Signal& signal = plan.sink_signal(i);
    sinks_.push_back({{signal.format, signal.latency}});
  }
}

void AlignedStream::find_longest() {
  longest_.emplace(runner_.plan(), std::vector(runner_.plan().graph().sources.size(), very_long),
                   true);
}

void AlignedStream::glide_to(const Graph& graph, Diagnostics& diagnostics) {
  runner_.engine().glide_to(graph, diagnostics);
  find_longest();
}

void AlignedStream::reset() {
  runner_.reset();
  start();
}

void AlignedStream::release(std::size_t sink, std::span<const float> samples, std::uint64_t length,
                            Gatherer& gatherer) {
  if (runner_.plan().sink_signal(sink).format.is_summary()) return gatherer.add(sink, samples);
  Sink& state = sinks_[sink];
  const std::size_t width = width_of(runner_.plan().sink_signal(sink).format);
  const auto give = [&](std::span<const float> ready) {
    const std::size_t frames =
        std::min(ready.size() / width, length - std::min(length, state.given));
    gatherer.add(sink, ready.first(frames * width));
    state.given += frames;
    return static_cast<std::ptrdiff_t>(frames * width);
  };
  state.held.erase(state.held.begin(), state.held.begin() + give(state.held));
  samples = state.trimmer.pass(samples, longest_->of_sink(sink));
  state.held.insert(state.held.end(), samples.begin() + give(samples), samples.end());
}

std::vector<RunOutput> AlignedStream::process(std::size_t frames,
                                              std::span<const std::span<const float>> inputs,
                                              const std::function<void()>& poll) {
  const Plan& plan = runner_.plan();
  Gatherer gatherer(plan);
  for (std::size_t done = 0; done < frames; done += frames_between_polls) {
    const std::size_t count = std::min(frames - done, frames_between_polls);
    std::vector<std::span<const float>> pieces;
    for (const std::span<const float> input : inputs)
      pieces.push_back(
          input.subspan(done * (input.size() / frames), count * (input.size() / frames)));
    std::vector<std::span<float>> outputs;
    for (Sink& sink : sinks_) {
      const Format& format = plan.sink_signal(outputs.size()).format;
      sink.block.resize(plan.clock().most_frames(count, format.rate) * width_of(format));
      outputs.emplace_back(sink.block);
    }
    runner_.process(count, pieces, outputs);
    const Lengths lengths = runner_.lengths(false);
    for (std::size_t i = 0; i < sinks_.size(); ++i) {
      if (done + count == frames || !plan.sink_signal(i).format.is_summary())
        release(i, outputs[i], lengths.of_sink(i), gatherer);
    }
    poll();
  }
  return gatherer.take();
}

std::vector<RunOutput> AlignedStream::flush(bool tail, const std::function<void()>& poll,
                                            Diagnostics& diagnostics) {
  Gatherer gatherer(runner_.plan());
  const Lengths lengths = runner_.lengths(tail);
  Job job{{}, {}, tail, [&](std::uint64_t) { poll(); }};
  for (std::size_t i = 0; i < sinks_.size(); ++i) {
    job.sinks.emplace_back([&, i](std::span<const float> samples) {
      release(i, samples, lengths.of_sink(i), gatherer);
    });
    job.sinks.back()({});
  }
  diagnostics.repeat(runner_.flush(job).warnings);
  return gatherer.take();
}

}  // namespace earflow
