// The Processor's calls that see the input's end, and so know the outputs' lengths.
#include <algorithm>
#include <deque>

#include "embed/processor_state.hpp"
#include "offline/file_run.hpp"
#include "system/pages.hpp"

namespace earflow {
namespace {

/// Gathers a sink's frames in memory that can be handed on as it is.
class Gatherer {
 public:
  Gatherer(Format format, std::uint64_t expected_frames) : output_{std::move(format)} {
    reserve(expected_frames == unknown_length ? 0 : expected_frames);
  }

  /// Room for that many more frames.
  std::span<float> extend(std::size_t frames) {
    if (output_.frames + frames > room_)
      reserve(std::max(output_.frames + frames, room_ + room_ / 2));
    output_.frames += frames;
    return output_.samples().last(frames * width_of(output_.format));
  }

  RunOutput take() {
    if (room_ > output_.frames) reserve(output_.frames);
    return std::move(output_);
  }

 private:
  /// realloc moves a large block by its pages, without a copy.
  void reserve(std::size_t frames) {
    const std::size_t frame_bytes = width_of(output_.format) * sizeof(float);
    if (frames > SIZE_MAX / frame_bytes) throw std::bad_alloc();
    const std::size_t bytes = std::max(frames * frame_bytes, sizeof(float));
    float* old = output_.memory.release();
    auto* moved = static_cast<float*>(std::realloc(old, bytes));
    output_.memory.reset(moved != nullptr ? moved : old);
    if (moved == nullptr) throw std::bad_alloc();
    room_ = frames;
    prefer_huge_pages({reinterpret_cast<std::byte*>(moved), bytes});
  }

  RunOutput output_;
  std::size_t room_ = 0;
};

std::vector<RunOutput> take_all(std::vector<Gatherer>& gatherers) {
  std::vector<RunOutput> outputs;
  for (Gatherer& gatherer : gatherers) outputs.push_back(gatherer.take());
  return outputs;
}

std::size_t frames_of(const RunInput& input) {
  const std::size_t width = width_of(input.format);
  const std::size_t frames = width > 0 ? input.samples.size() / width : 0;
  expect(width > 0 && frames * width == input.samples.size(),
         "an input does not hold whole frames");
  return frames;
}

ReadFrames memory_reader(const RunInput& input) {
  return [rest = input.samples, width = width_of(input.format)](std::span<float> room) mutable {
    const std::size_t count = std::min(room.size(), rest.size());
    std::copy_n(rest.begin(), count, room.begin());
    rest = rest.subspan(count);
    return count / width;
  };
}

/// Feeds silence until every sink has had its length.
class FlushFeed final : public Feed {
 public:
  FlushFeed(const Plan& plan, Lengths lengths, const RunOptions& options)
      : plan_(plan), lengths_(std::move(lengths)), options_(options) {
    expect(lengths_.ticks_to_finish() != unknown_length, "the graph's output never ends");
    for (std::size_t i = 0; i < plan.graph().sinks.size(); ++i)
      sinks.emplace_back(plan.sink_signal(i).format, 0);
  }

  bool fill(Parcel& parcel) override {
    const std::uint64_t end = lengths_.ticks_to_finish();
    if (parcel.start >= end) return false;
    parcel.span(std::min(end - parcel.start, parcel.capacity));
    parcel.lengths = lengths_;
    for (const Tray& tray : parcel.sources) tray.set_interleaved({});
    for (std::size_t i = 0; i < sinks.size(); ++i)
      parcel.sinks[i].keep_only(0, plan_.sink_signal(i).latency + lengths_.of_sink(i));
    return true;
  }

  void drain(const Parcel& parcel) override {
    for (std::size_t i = 0; i < sinks.size(); ++i)
      parcel.sinks[i].get_interleaved(sinks[i].extend(parcel.sinks[i].frames()));
    if (options_.poll) options_.poll();
  }

  std::vector<Gatherer> sinks;

 private:
  const Plan& plan_;
  Lengths lengths_;
  const RunOptions& options_;
};

Diagnostic plain_warning(const std::string& message) {
  return {.is_error = false, .file = "", .message = message, .text = "warning: " + message};
}

}  // namespace

std::vector<RunOutput> Processor::run(std::span<const RunInput> inputs, const RunOptions& options) {
  const Graph& graph = state_->graph;
  expect(inputs.size() == graph.sources.size(), "give one input for each source");
  OfflineJob job{{}, {}, options.tail};
  std::deque<AudioReader> readers;
  std::vector<Format> formats;
  std::vector<std::uint64_t> frames;
  for (const RunInput& input : inputs) {
    if (input.path.empty()) {
      formats.push_back(input.format);
      frames.push_back(frames_of(input));
      job.sources.push_back(memory_reader(input));
      continue;
    }
    const double rate =
        input.format.rate > 0 ? input.format.rate : graph.stated_rate(formats.size());
    AudioReader& reader = readers.emplace_back(input.path, "", rate);
    formats.push_back(reader.format());
    frames.push_back(unknown_length);  // What a header promises is not to be allocated unseen.
    job.sources.emplace_back([&reader](std::span<float> room) { return reader.read(room); });
  }

  state_->run_warnings.clear();
  state_->prepare_run(formats);
  state_->has_ended = true;
  const Plan& plan = state_->engine->plan();
  const Lengths lengths(plan, frames, options.tail);
  std::vector<Gatherer> sinks;
  for (std::size_t i = 0; i < graph.sinks.size(); ++i) {
    sinks.emplace_back(plan.sink_signal(i).format, lengths.of_sink(i));
    job.sinks.emplace_back([&sinks, i, width = width_of(plan.sink_signal(i).format)](
                               std::span<const float> samples) {
      std::copy(samples.begin(), samples.end(), sinks[i].extend(samples.size() / width).begin());
    });
  }
  if (options.poll) job.progress = [&](std::uint64_t) { options.poll(); };
  const std::vector<SinkTotals> totals = run_offline(*state_->engine, job);

  for (const AudioReader& reader : readers) {
    if (!reader.warning().empty()) state_->run_warnings.push_back(plain_warning(reader.warning()));
  }
  for (std::size_t i = 0; i < totals.size(); ++i) {
    if (totals[i].frames == 0)
      state_->run_warnings.push_back(plain_warning(why_empty(plan, i, null_output, false)));
  }
  return take_all(sinks);
}

std::vector<RunOutput> Processor::flush(const RunOptions& options) {
  state_->require_stream();
  state_->has_ended = true;
  FlushFeed feed(state_->engine->plan(), state_->lengths_for(state_->frames_in, options.tail),
                 options);
  state_->engine->run(feed);
  return take_all(feed.sinks);
}

}  // namespace earflow
