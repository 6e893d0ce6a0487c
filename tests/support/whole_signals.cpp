#include "support/whole_signals.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "base/denormals.hpp"
#include "engine/node_faults.hpp"

namespace earflow::test {
namespace {

/// Cuts, or pads with silence, to `lead` frames before time 0 and `frames` after it.
void reframe(WholeSignal& signal, std::size_t lead, std::size_t frames) {
  const std::size_t bands = signal.format.bands;
  for (std::vector<float>& channel : signal.channels) {
    channel.insert(channel.begin(), lead * bands, signal.format.silence());
    channel.erase(channel.begin(), channel.begin() + std::ptrdiff_t(signal.lead * bands));
    channel.resize((lead + frames) * bands, signal.format.silence());
  }
  signal.lead = lead;
}

std::size_t horizon(const Format& format) {
  return std::size_t(WholeSignal::seconds * format.rate);
}

std::size_t joined_length(const std::vector<WholeSignal>& inputs) {
  std::size_t longest = 0;
  std::size_t exact = 0;
  for (const WholeSignal& input : inputs) {
    longest = std::max(longest, input.length);
    if (input.slow_frame == 0) exact = std::max(exact, input.length);
  }
  const auto only_rounded_up = [&](const WholeSignal& in) {
    return in.length <= exact + in.slow_frame;
  };
  return exact > 0 && std::all_of(inputs.begin(), inputs.end(), only_rounded_up) ? exact : longest;
}

/// Runs the whole of `inputs` through the node, and appends what it writes to `outputs`.
void drive(const Instance& node, const Settings& settings, std::vector<WholeSignal>& inputs,
           std::vector<WholeSignal>& outputs, std::int64_t start, std::size_t frames,
           std::size_t length) {
  const FlushDenormals flush;
  for (std::uint32_t channel = 0; channel < node.separate_channels(); ++channel) {
    if (settings.object) node.functions().apply(node.handle(), channel, settings.object.get(), 0);
    std::deque<std::vector<float*>> pointers;
    std::deque<earflow_buffer> buffers;
    const auto buffer_of = [&](WholeSignal& signal, std::size_t count, bool apart) {
      std::vector<float*>& list = pointers.emplace_back();
      for (std::size_t c = 0; c < (apart ? 1 : signal.channels.size()); ++c) {
        std::vector<float>& samples = signal.channels[apart ? channel % signal.channels.size() : c];
        samples.resize(count * signal.format.bands);
        list.push_back(samples.data());
      }
      return &buffers.emplace_back(earflow_buffer{sizeof(earflow_buffer),
                                                  std::uint32_t(list.size()), signal.format.bands,
                                                  std::uint32_t(count), list.data()});
    };
    std::vector<const earflow_buffer*> ins;
    std::vector<earflow_buffer*> outs;
    for (WholeSignal& input : inputs)
      ins.push_back(buffer_of(input, frames, node.takes_inputs_apart()));
    for (WholeSignal& output : outputs) {
      const double ratio = inputs.empty() ? 1 : output.format.rate / inputs[0].format.rate;
      outs.push_back(buffer_of(output,
                               std::size_t(std::ceil(frames * ratio)) + (ratio == 1 ? 0 : 1),
                               node.placement().type->per_channel));
      if (output.format.is_summary()) outs.back()->frames = 0;
    }
    earflow_block block{sizeof block,
                        std::uint32_t(frames),
                        channel,
                        std::uint32_t(ins.size()),
                        std::uint32_t(outs.size()),
                        ins.data(),
                        outs.data(),
                        nullptr,
                        0,
                        1,
                        start,
                        length};
    if (const char* failure = node.functions().process(node.handle(), &block))
      throw std::runtime_error(failure);
    if (const auto summarise = node.placement().type->summary.summarise) {
      for (std::size_t i = 0; i < outs.size(); ++i)
        outs[i]->frames = outputs[i].format.is_summary() ? 1 : 0;
      block.frames = block.input_count = 0;
      summarise(node.handle(), &block);
    }
  }
}

/// A summary as a node sees it: the same in every frame, before time 0 too.
WholeSignal held(WholeSignal summary, double rate, std::size_t lead, std::size_t frames) {
  for (std::vector<float>& channel : summary.channels) {
    const std::vector<float> frame = channel;
    for (std::size_t i = 1; i < lead + frames; ++i)
      channel.insert(channel.end(), frame.begin(), frame.end());
  }
  summary.format.rate = rate;
  summary.lead = lead;
  return summary;
}

bool fits(const Instance& node, const WholeSignal& input) {
  return !node.placement().type->per_channel || input.format.channels == 1 ||
         input.format.channels == node.separate_channels();
}

std::optional<std::vector<WholeSignal>> evaluate_once(const Instance& node,
                                                      const Settings& settings,
                                                      std::vector<WholeSignal> inputs) {
  if (works_over_time(node, settings)) return std::nullopt;
  for (WholeSignal& input : inputs) input.format.rate = node.placement().graph_rate;
  std::vector<WholeSignal> outputs;
  for (const Output& output : node.outputs())
    outputs.push_back(
        {output.format, std::vector<std::vector<float>>(output.format.channels), 0, 1});
  drive(node, settings, inputs, outputs, 0, 1, 1);
  for (WholeSignal& output : outputs) output.format.rate = 0;
  return outputs;
}

/// For a node with the extension `whole`, which gets each input from time 0 to its end.
std::vector<WholeSignal> evaluate_whole(const Instance& node,
                                        const std::vector<Argument>& arguments,
                                        std::vector<WholeSignal> inputs) {
  struct Buffers {
    std::vector<WholeSignal> outputs = {};
    std::deque<std::vector<float*>> pointers = {};
    std::deque<earflow_buffer> all = {};

    const earflow_buffer* of(WholeSignal& signal) {
      reframe(signal, 0, signal.length);
      std::vector<float*>& list = pointers.emplace_back();
      for (std::vector<float>& channel : signal.channels) list.push_back(channel.data());
      return &all.emplace_back(earflow_buffer{sizeof(earflow_buffer), signal.format.channels,
                                              signal.format.bands, std::uint32_t(signal.length),
                                              list.data()});
    }
  } buffers;
  std::vector<const earflow_buffer*> ins(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) ins[i] = buffers.of(inputs[i]);
  for (const Output& output : node.outputs())
    buffers.outputs.push_back(
        {output.format, std::vector<std::vector<float>>(output.format.channels)});
  const auto make_room = [](const earflow_whole_call* call, std::uint32_t port,
                            std::uint32_t frames) {
    Buffers& host = *static_cast<Buffers*>(call->host);
    host.outputs[port].length = frames;
    return host.of(host.outputs[port]);
  };
  Diagnostics diagnostics;
  node.run_whole(node.handle(), arguments,
                 {sizeof(earflow_whole_call), ins.data(), &buffers, make_room,
                  [](const earflow_whole_call*) { return 0; }},
                 diagnostics);
  diagnostics.throw_if_errors();
  for (WholeSignal& output : buffers.outputs) {
    if (!output.format.is_summary()) reframe(output, 0, horizon(output.format));
  }
  return buffers.outputs;
}

}  // namespace

WholeSignal WholeSignal::of(const Audio& audio) {
  WholeSignal signal{{audio.rate, std::uint32_t(audio.channels), std::uint32_t(audio.bands),
                      audio.frequencies, audio.decibels},
                     std::vector<std::vector<float>>(audio.channels),
                     0,
                     audio.frames()};
  for (std::size_t i = 0; i < audio.samples.size(); ++i)
    signal.channels[i / audio.bands % audio.channels].push_back(float(audio.samples[i]));
  reframe(signal, 0, horizon(signal.format));
  return signal;
}

Audio WholeSignal::audio() const {
  Audio audio{format.rate, format.channels, format.bands, {}, format.frequencies, format.decibels};
  for (std::size_t frame = lead; frame < lead + length; ++frame) {
    for (const std::vector<float>& channel : channels) {
      const auto row = channel.begin() + std::ptrdiff_t(frame * format.bands);
      audio.samples.insert(audio.samples.end(), row, row + format.bands);
    }
  }
  return audio;
}

std::optional<std::vector<WholeSignal>> evaluate(Placement placement,
                                                 const std::vector<Argument>& arguments,
                                                 std::vector<WholeSignal> given, bool tail) {
  placement.max_frames = 1 << 16;
  std::vector<WholeSignal> inputs = given;
  std::erase_if(inputs, [](const WholeSignal& input) { return input.format.is_summary(); });
  const bool is_whole = placement.type->whole.run != nullptr;
  for (const WholeSignal& input : given) {
    Format& format = placement.inputs.emplace_back(input.format);
    if (!is_whole) format.rate = inputs.empty() ? placement.graph_rate : inputs[0].format.rate;
  }
  Diagnostics ignored;
  const auto node = Instance::prepare(placement, arguments, ignored);
  const auto settings = node ? node->design(arguments, ignored) : nullptr;
  if (!settings ||
      !std::ranges::all_of(given, [&](const WholeSignal& input) { return fits(*node, input); }))
    return std::nullopt;
  if (is_whole) return evaluate_whole(*node, arguments, given);
  if (inputs.empty() && !given.empty()) return evaluate_once(*node, *settings, given);

  const double rate = inputs.empty() ? node->outputs()[0].format.rate : inputs[0].format.rate;
  const std::size_t length = joined_length(inputs);
  double excess = inputs.empty() ? 0 : HUGE_VAL;
  for (const WholeSignal& input : inputs) {
    if (input.length == length) excess = std::min(excess, input.excess);
  }
  std::size_t lead = 0;
  auto frames = std::size_t(WholeSignal::seconds * rate);
  std::size_t slow_frame = inputs.empty() ? 0 : SIZE_MAX;
  for (const WholeSignal& input : inputs) {
    lead = std::max(lead, input.lead);
    frames = std::min(frames, input.frames());
    slow_frame = std::min(slow_frame, rate < 1000 ? 1 : input.slow_frame);
  }
  bool changes_rate = false;
  double wait_seconds = 0;
  std::vector<WholeSignal> outputs;
  for (const auto& [format, timing] : node->outputs()) {
    outputs.push_back({format, std::vector<std::vector<float>>(format.channels), 0, 1});
    if (format.is_summary() && (length == 0 || length > frames)) return std::nullopt;
    if (format.is_summary()) continue;
    changes_rate |= format.rate != rate || timing.lag > 0;
    wait_seconds = std::max(wait_seconds, (timing.lag + timing.latency + 2) / format.rate);
  }
  // A node that changes the rate gets what a file would hold, and then silence.
  if (changes_rate) {
    lead = 0;
    frames = std::size_t((WholeSignal::seconds + wait_seconds) * rate);
    for (WholeSignal& input : inputs) reframe(input, 0, input.length);
  }
  if (lead + frames > placement.max_frames) return std::nullopt;
  for (WholeSignal& input : inputs) reframe(input, lead, frames);
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (!given[i].format.is_summary()) continue;
    WholeSignal& constant =
        *inputs.insert(inputs.begin() + std::ptrdiff_t(i),
                       held(given[i], rate, lead, changes_rate ? length : frames));
    if (changes_rate) reframe(constant, 0, length);
    reframe(constant, lead, frames);
  }
  drive(*node, *settings, inputs, outputs, -std::int64_t(lead), lead + frames, length);

  for (std::uint32_t port = 0; port < outputs.size(); ++port) {
    WholeSignal& output = outputs[port];
    if (output.format.is_summary()) continue;
    const Timing& timing = node->outputs()[port].timing;
    const double ratio = output.format.rate / rate;
    const auto stated_length = node->functions().length;
    output.lead = lead + timing.latency;
    output.length = stated_length != nullptr ? stated_length(node->handle(), port, length)
                                             : std::llround(length * ratio);
    if (timing.rounding != Rounding::none || (ratio == 1 && stated_length == nullptr)) {
      const double exact = (length - excess) * ratio;
      if (timing.rounding == Rounding::restores) output.length = std::llround(exact);
      output.excess = output.length - exact;
    }
    if (tail)
      output.length += settings->tails.contains(port) ? settings->tails.at(port) : timing.tail;
    if (output.format.rate >= 1000) output.slow_frame = std::ceil(slow_frame * ratio);
    if (timing.latency > frames ||
        output.length > std::min(output.frames(), horizon(output.format)))
      return std::nullopt;
    if (!changes_rate && stated_length == nullptr) continue;
    reframe(output, output.lead, output.length);
    reframe(output, output.lead, horizon(output.format));
  }
  return outputs;
}

}  // namespace earflow::test
