// A Processor on a stream: the checks of a caller's buffers, and the calls that take them.
#include <earflow/earflow.hpp>

#include "base/formats.hpp"
#include "embed/processor_state.hpp"
#include "runner/gatherer.hpp"

namespace earflow {
namespace {

std::uintptr_t address_of(const float* sample) { return reinterpret_cast<std::uintptr_t>(sample); }

bool overlap(std::span<const float> a, std::span<const float> b) {
  return !a.empty() && !b.empty() && address_of(a.data()) < address_of(b.data() + b.size()) &&
         address_of(b.data()) < address_of(a.data() + a.size());
}

/// Calls `visit(buffer, format)` for each channel of `ends` sources or sinks, in order.
template <class Buffers, class FormatOf, class Visit>
void for_each_channel(Buffers buffers, std::size_t ends, FormatOf format_of, Visit visit) {
  constexpr const char* rule = "give one buffer for each channel of each source and sink";
  std::size_t next = 0;
  for (std::size_t end = 0; end < ends; ++end) {
    for (std::uint32_t c = 0; c < format_of(end).channels; ++c, ++next) {
      expect(next < buffers.size() && buffers[next] != nullptr, rule);
      visit(buffers[next], format_of(end));
    }
  }
  expect(next == buffers.size(), rule);
}

/// A parcel is read before it is written, so an output may overlap an input as long as the writing
/// never gets ahead of the reading. Both move through memory at a steady pace, so it is enough to
/// compare them after the first parcel and at the end. `width` is the output's samples per frame.
void refuse_overtaking(Runner& runner, std::span<const float> output, double rate,
                       std::size_t width, std::span<const float> input, std::size_t frames) {
  const auto is_ahead_at = [&](std::size_t ticks) {
    return address_of(output.data() + runner.plan().clock().most_frames(ticks, rate) * width) >
           address_of(input.data() + ticks * (input.size() / frames));
  };
  const std::size_t parcel = runner.engine().parcel_ticks();
  expect(
      frames <= parcel || !overlap(output, input) || !(is_ahead_at(parcel) || is_ahead_at(frames)),
      "an output overlaps an input, and would overwrite it before it is read");
}

}  // namespace

std::size_t Processor::output_size(std::size_t frames, std::size_t sink) const {
  const Format& format = state_->sink_signal(sink).format;
  return state_->prepared().plan().clock().most_frames(frames, format.rate) * width_of(format);
}

std::span<float> Processor::process(std::span<const float> input, std::span<float> output) {
  expect(state_->loaded.sources.size() == 1, "this form of process is for a graph with one source");
  process(input.size() / width_of(state_->prepared().plan().source_format(0)), {&input, 1},
          {&output, 1});
  return output;
}

void Processor::process(std::size_t frames, std::span<const std::span<const float>> inputs,
                        std::span<std::span<float>> outputs) {
  Runner& runner = state_->streaming();
  expect(inputs.size() == state_->loaded.sources.size() &&
             outputs.size() == state_->loaded.sinks.size(),
         "give one input for each source, and one output for each sink");
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    expect(inputs[i].size() == frames * width_of(runner.plan().source_format(i)),
           "an input does not hold just that many whole frames");
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    expect(outputs[i].size() >= output_size(frames, i), "an output is smaller than output_size");
    outputs[i] = outputs[i].first(frames == 0 ? 0 : output_size(frames, i));
    const Format& format = state_->sink_signal(i).format;
    for (const std::span<const float> input : inputs)
      refuse_overtaking(runner, outputs[i], format.rate, width_of(format), input, frames);
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k)
      expect(!overlap(outputs[i], outputs[k]), "two outputs overlap");
  }
  runner.process(frames, inputs, outputs);
}

std::size_t Processor::process_planar(std::size_t frames, std::span<const float* const> inputs,
                                      std::span<float* const> outputs,
                                      std::span<std::size_t> written) {
  Runner& runner = state_->streaming();
  const Plan& plan = runner.plan();
  const auto source = [&](std::size_t i) -> const Format& { return plan.source_format(i); };
  const auto sink = [&](std::size_t i) -> const Format& { return plan.sink_signal(i).format; };
  const std::size_t sources = state_->loaded.sources.size();
  const std::size_t sinks = state_->loaded.sinks.size();
  expect(written.empty() || written.size() == sinks,
         "written must be empty, or as long as sinks()");
  for_each_channel(inputs, sources, source, [](const float*, const Format&) {});
  for_each_channel(outputs, sinks, sink, [&](const float* output, const Format& format) {
    const std::span room(output, plan.clock().most_frames(frames, format.rate) * format.bands);
    for_each_channel(inputs, sources, source, [&](const float* input, const Format& given) {
      refuse_overtaking(runner, room, format.rate, format.bands, {input, frames * given.bands},
                        frames);
    });
  });
  std::size_t of_first = 0;
  if (written.empty()) written = {&of_first, 1};
  runner.process_planar(frames, inputs, outputs, written);
  return written[0];
}

std::vector<RunOutput> Processor::flush(const RunOptions& options) {
  if (state_->real_time) state_->real_time->wait();
  Runner& runner = state_->streaming();
  Gatherer gatherer(runner.plan());
  Job job{{}, gatherer.writers(), options.tail};
  if (options.poll) job.progress = [&](std::uint64_t) { options.poll(); };
  state_->run_warnings = runner.flush(job).warnings;
  return gatherer.take();
}

}  // namespace earflow
