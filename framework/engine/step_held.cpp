// The part of Step that deals with signals which are held: summaries, and whole signals.
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "base/text.hpp"
#include "engine/step.hpp"

namespace earflow {

void Step::summarise() {
  const bool is_once = node_.manner == Manner::once;
  const auto summarise = node_.instance->placement().type->summary.summarise;
  if (!is_once && (node_.manner == Manner::whole || summarise == nullptr)) return;

  for (std::vector<Port>* ports : {&inputs_, &outputs_}) {
    for (Port& port : *ports) {
      port.buffer.frames = port.held != nullptr ? 1 : 0;
      for (std::size_t c = 0; c < port.buffer.frames * port.pins.size(); ++c) {
        const std::span<float> frame = port.held->channel(port.first_channel + c);
        port.channels[c] = frame.data();
        // `summarise` has no way to fail, so what it leaves unwritten must show.
        if (ports == &outputs_ && block_.part == 0)
          std::ranges::fill(frame, std::numeric_limits<float>::quiet_NaN());
      }
    }
  }
  if (is_once) {
    // A stream asks again and again. A node with a memory must take each summary for its first.
    if (const auto clear = node_.instance->placement().type->clear.clear) {
      if (block_.part == 0) clear(handle_, block_.channel);
      apply(version_, 0);
    }
    block_.frames = 1;
    block_.input_length = 1;
    return process();
  }
  earflow_block block = block_;
  block.time += block.frames;
  block.frames = block.input_count = 0;
  summarise(handle_, &block);
}

/// Adds the frames of this block that belong to each input of a whole-signal node.
void Step::gather(const Moment& moment) {
  for (const Port& input : inputs_) {
    const Signal& signal = *input.signal;
    if (signal.format.is_summary()) continue;
    const std::uint64_t first = clock_.frames_by(moment.first_tick, input.rate);
    const std::uint64_t from = std::max(first, signal.latency);
    const std::uint64_t to = std::min(clock_.frames_by(moment.last_tick, input.rate),
                                      end_frame(signal.latency, moment.parcel.lengths.of(signal)));
    if (from >= to) continue;
    if (const std::string refusal = input.held->resize(to - signal.latency); !refusal.empty()) {
      const Placement& placement = node_.instance->placement();
      Diagnostics().fatal(
          placement.position,
          fmt::format("node {} needs all of its input at once; after {:.0f} s of it, {}",
                      quote(placement.name), static_cast<double>(from) / input.rate, refusal),
          Remedy::more_memory);
    }
    const std::size_t bands = input.buffer.bands;
    for (std::size_t c = 0; c < input.pins.size(); ++c) {
      std::copy_n(input.pins[c].at(moment) + (from - first) * bands, (to - from) * bands,
                  &input.held->channel(c)[(from - signal.latency) * bands]);
    }
  }
}

/// Lets out this block of what a whole-signal node has made.
void Step::replay(const Moment& moment) {
  for (const Port& output : outputs_) {
    const std::size_t start =
        clock_.frames_by(moment.first_tick, output.rate) * output.buffer.bands;
    for (std::size_t c = 0; c < output.pins.size(); ++c) {
      const std::span<float> wire = output.wire(c, clock_, moment);
      const std::span<const float> all = output.held->channel(c);
      const std::span<const float> rest = all.subspan(std::min(start, all.size()));
      std::fill(std::copy_n(rest.begin(), std::min(rest.size(), wire.size()), wire.begin()),
                wire.end(), output.signal->format.silence());
    }
  }
}

}  // namespace earflow
