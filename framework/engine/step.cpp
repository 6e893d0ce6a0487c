#include "engine/step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/peak.hpp"
#include "base/rows.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

/// How long a live parameter takes to reach its new value.
constexpr double change_seconds = 0.03;
/// How much of the end of a block is checked for NaN. See Step::watch.
constexpr std::size_t usually_watched_samples = 256;

/// Writes only if the value differs, since any write takes the cache line away from other cores.
template <class T>
void update(T& field, T value) {
  if (field != value) field = value;
}

/// Parts share their wires, which are full only after the last one. A slice has its own.
bool completes_outputs(const Schedule::Call& call) {
  return call.is_slice || call.turn + 1 == call.turns;
}

void repeat(std::span<const float> frame, std::size_t times, float* samples) {
  if (frame.size() == 1) {
    std::fill_n(samples, times, frame[0]);
    return;
  }
  for (std::size_t i = 0; i < times; ++i) samples = std::ranges::copy(frame, samples).out;
}

}  // namespace

std::span<float> Step::Port::wire(std::size_t channel, const Clock& clock,
                                  const Moment& moment) const {
  return {pins[channel].at(moment),
          (clock.frames_by(moment.last_tick, rate) - clock.frames_by(moment.first_tick, rate)) *
              buffer.bands};
}

void Step::Port::add_queues(std::size_t priming, std::size_t capacity, std::size_t most_frames) {
  for (std::size_t c = 0; c < pins.size(); ++c) {
    queues.emplace_back(FrameQueue::Shape{buffer.bands, priming, capacity, most_frames},
                        signal->format.silence());
  }
}

Step::Step(const Plan& plan, const Schedule& schedule, const Schedule::Call& call, void* handle,
           const SettingsChain& settings, WireMemory memory, std::size_t tray, bool watched)
    : plan_(plan),
      index_(call.node),
      node_(plan.node(call.node)),
      handle_(handle),
      clock_(plan.clock()),
      tray_(tray),
      start_(node_.first_frame()),
      is_first_turn_(call.turn == 0),
      silences_past_end_(
          completes_outputs(call) &&
          (node_.paced || node_.instance->functions().length != nullptr || node_.instance->lead())),
      watched_samples_(!watched || !completes_outputs(call)         ? 0
                       : node_.instance->not_finite_cause().empty() ? usually_watched_samples
                                                                    : SIZE_MAX),
      inputs_(call.inputs.size()),
      outputs_(call.outputs.size()),
      version_(&settings.newest()) {
  const auto pins_for = [&](const Schedule::Wires& wires) {
    std::vector<Pin> pins;
    for (const std::size_t index : wires) {
      const Schedule::Wire& wire = schedule.wires[index];
      pins.push_back({(wire.crosses_tasks ? memory.crossing : memory.local) + wire.offset,
                      wire.crosses_tasks});
    }
    return pins;
  };
  const auto wire_up = [&](Port& port, const Schedule::Wires& wires, const Signal& signal,
                           std::size_t room) {
    const BandRange bands = schedule.wires[wires[0]].bands;
    port.pins = pins_for(wires);
    port.channels.resize(wires.size());
    port.buffer = {sizeof(earflow_buffer), static_cast<std::uint32_t>(wires.size()), bands.count, 0,
                   port.channels.data()};
    port.first_band = bands.first;
    port.signal = &signal;
    port.rate = signal.format.rate;
    port.room = room;
    port.first_channel = wires.size() < signal.format.channels ? call.channel : 0;
  };

  const GraphNode& declared = plan.graph().nodes[call.node];
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    const Signal& signal = plan.signal(declared.inputs[i]);
    wire_up(inputs_[i], call.inputs[i], signal, node_.instance->placement().max_frames);
    const std::size_t delay = node_.delay_of(signal);
    if (delay > 0) inputs_[i].add_queues(delay, delay + inputs_[i].room, inputs_[i].room);
    if (node_.manner == Manner::whole) {
      inputs_[i].held = &memory.holdings.input(index_, i);
    } else if (signal.format.is_summary()) {
      inputs_[i].held = &memory.holdings.of(signal);
    }
    if (node_.paced || (node_.manner == Manner::streams && signal.format.is_summary()))
      inputs_[i].add_scratch();
    input_buffers_.push_back(&inputs_[i].buffer);
  }
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const Signal& signal = node_.outputs[i];
    wire_up(outputs_[i], call.outputs[i], signal, signal.room);
    if (call.is_slice) outputs_[i].rejoined = pins_for(call.rejoined[i]);
    if (node_.holds(signal)) {
      outputs_[i].held = &memory.holdings.of(signal);
    } else if (node_.paced) {
      outputs_[i].add_queues(signal.padding, signal.queue_frames(), signal.room);
    }
    output_buffers_.push_back(&outputs_[i].buffer);
  }

  connect_endpoint(declared.type->role, memory.holdings);
  block_ = {.size = sizeof(earflow_block),
            .frames = 0,
            .channel = call.channel,
            .input_count = static_cast<std::uint32_t>(inputs_.size()),
            .output_count = static_cast<std::uint32_t>(outputs_.size()),
            .inputs = input_buffers_.data(),
            .outputs = output_buffers_.data(),
            .endpoint = declared.type->role == Role::processor ? nullptr : &endpoint_,
            .part = call.is_slice ? 0 : call.turn,
            .parts = call.is_slice ? 1 : call.turns,
            .time = 0,
            .input_length = unknown_length};
}

void Step::connect_endpoint(Role role, const Holdings& holdings) {
  endpoint_ = {sizeof(earflow_endpoint), this, nullptr, nullptr};
  if (role == Role::processor) return;
  if (node_.manner == Manner::once) held_endpoint_ = &holdings.endpoint(index_);
  if (role == Role::source) {
    endpoint_.read = [](const earflow_endpoint* endpoint, std::uint32_t channel, float* samples) {
      const Step& step = *static_cast<const Step*>(endpoint->host);
      if (step.held_endpoint_ != nullptr) {
        std::ranges::copy(step.held_endpoint_->channel(channel), samples);
        return;
      }
      step.parcel_->sources[step.tray_].read(channel, step.first_frame_, step.block_.frames,
                                             samples);
    };
  } else {
    endpoint_.write = [](const earflow_endpoint* endpoint, std::uint32_t channel,
                         const float* samples) {
      const Step& step = *static_cast<const Step*>(endpoint->host);
      if (step.held_endpoint_ != nullptr) {
        const std::span<float> kept = step.held_endpoint_->channel(channel);
        std::copy_n(samples, kept.size(), kept.begin());
        return;
      }
      const Port& input = step.inputs_[0];
      step.parcel_->sinks[step.tray_].write(channel, step.first_frame_, step.block_.frames,
                                            {input.first_band, input.buffer.bands}, samples);
    };
  }
}

double Step::queue_bytes(const Plan& plan, std::size_t node) {
  const PlannedNode& planned = plan.node(node);
  double floats = 0;
  const Instance& instance = *planned.instance;
  const std::uint64_t block = instance.placement().max_frames;
  for (const Connection& connection : plan.graph().nodes[node].inputs) {
    const Signal& signal = plan.signal(connection);
    const std::uint64_t delay = planned.delay_of(signal);
    const std::uint32_t channels = instance.takes_inputs_apart() ? 1 : signal.format.channels;
    if (delay > 0 || planned.paced ||
        (planned.manner == Manner::streams && signal.format.is_summary())) {
      floats += static_cast<double>(delay + (planned.paced ? 3 : 2) * block) * signal.format.bands *
                channels * instance.separate_channels();
    }
  }
  for (const Signal& signal : planned.outputs) {
    if (planned.paced) {
      floats += static_cast<double>(signal.queue_frames() + signal.room) * signal.format.bands *
                signal.format.channels;
    }
  }
  return floats * sizeof(float);
}

void Step::reset(std::uint64_t epoch, std::size_t pass) {
  pass_ = pass;
  runs_ = plan_.runs(index_, pass);
  for (std::vector<Port>* ports : {&inputs_, &outputs_}) {
    for (Port& port : *ports) {
      for (FrameQueue& queue : port.queues) queue.reset();
    }
  }
  apply(version_->at(epoch), 0);
}

void Step::apply(const SettingsChain::Version* version, double ramp_seconds) {
  version_ = version;
  if (const void* settings = version->settings->object.get()) {
    node_.instance->functions().apply(handle_, block_.channel, settings,
                                      static_cast<std::uint32_t>(ramp_seconds * node_.rate));
  }
}

void Step::run(const Moment& moment) {
  if (const auto* due = version_->at(moment.parcel.epoch); due != version_)
    apply(due, change_seconds);
  if (!runs_) return;
  if (node_.manner == Manner::whole) return pass_ == node_.pass ? gather(moment) : replay(moment);
  parcel_ = &moment.parcel;
  const std::uint64_t first = clock_.frames_by(moment.first_tick, node_.rate);
  const std::uint64_t last = clock_.frames_by(moment.last_tick, node_.rate);
  if (first == last && !node_.paced) return;  // As in most blocks of a slow signal.
  first_frame_ = std::clamp(start_, first, last);
  const Stretch stretch{first, last - first, first_frame_ - first};
  const auto frames = static_cast<std::uint32_t>(last - first_frame_);
  block_.frames = frames;
  block_.time = static_cast<std::int64_t>(first_frame_ - node_.input.latency);
  if (!inputs_.empty()) block_.input_length = moment.parcel.lengths.of_input(index_);

  for (Port& input : inputs_) hand_over(input, moment, stretch);
  for (Port& output : outputs_) {
    if (output.held != nullptr) {
      update(output.buffer.frames, 0U);
      continue;
    }
    update(output.buffer.frames,
           node_.paced && frames > 0 ? static_cast<std::uint32_t>(output.room) : frames);
    for (std::size_t c = 0; c < output.pins.size(); ++c) {
      update(output.channels[c],
             node_.paced ? output.queues[c].back()
                         : output.pins[c].at(moment) + stretch.skipped * output.buffer.bands);
    }
  }

  if (stretch.skipped > 0 && !node_.paced && block_.part == 0) pad(moment, stretch);
  if (frames > 0) process();
  if (silences_past_end_) {
    for (Port& output : outputs_) {
      if (output.held != nullptr) continue;
      if (node_.paced) release_paced(output, moment);
      silence_past_end(output, moment);
    }
  }
  if (watched_samples_ > 0) watch(moment);
  for (const Port& output : outputs_) rejoin(output, moment);
}

/// A paced node gets just what a file of its input would hold: nothing before time 0, and silence
/// after the end. So a graph gives the same whether or not it is cut in two there.
void Step::hand_over(Port& input, const Moment& moment, const Stretch& stretch) {
  const std::size_t bands = input.buffer.bands;
  std::uint64_t kept = stretch.frames;
  if (node_.paced) {
    const std::uint64_t length = moment.parcel.lengths.of(*input.signal);
    const std::uint64_t end =
        end_frame(node_.input.latency, input.held != nullptr || node_.instance->lead()
                                           ? std::min(length, block_.input_length)
                                           : length);
    kept = std::min(kept, end - std::min(end, stretch.first));
  }
  update(input.buffer.frames, block_.frames);
  for (std::size_t c = 0; c < input.pins.size(); ++c) {
    float* samples = input.pins[c].at(moment);
    if (input.held != nullptr) {
      samples = input.scratch_of(c);
      repeat(input.held->channel(input.first_channel + c), kept, samples);
    } else if (!input.queues.empty()) {
      samples = input.queues[c].delay(samples, stretch.frames);
    } else if (kept < stretch.frames) {  // Others may read the wire too.
      std::copy_n(samples, kept * bands, input.scratch_of(c));
      samples = input.scratch_of(c);
    }
    std::fill(samples + kept * bands, samples + stretch.frames * bands,
              input.signal->format.silence());
    update(input.channels[c], samples + stretch.skipped * bands);
  }
}

/// Passes on the padding that the node does not see.
void Step::pad(const Moment& moment, const Stretch& stretch) {
  for (const Port& output : outputs_) {
    if (output.held != nullptr) continue;
    for (const Pin& pin : output.pins) {
      std::fill_n(pin.at(moment), stretch.skipped * output.buffer.bands,
                  output.signal->format.silence());
    }
  }
  if (endpoint_.write == nullptr || !is_first_turn_) return;
  for (std::uint32_t c = 0; c < inputs_[0].pins.size(); ++c)
    moment.parcel.sinks[tray_].write_silence(block_.channel + c, stretch.first, stretch.skipped);
}

void Step::silence_past_end(Port& output, const Moment& moment) const {
  const Signal& signal = *output.signal;
  const std::uint64_t end = end_frame(signal.latency, moment.parcel.lengths.of(signal));
  if (end >= clock_.frames_by(moment.last_tick, output.rate)) return;
  const std::uint64_t kept = end - std::min(end, clock_.frames_by(moment.first_tick, output.rate));
  for (std::size_t c = 0; c < output.pins.size(); ++c) {
    const std::span<float> past =
        output.wire(c, clock_, moment).subspan(kept * output.buffer.bands);
    std::fill(past.begin(), past.end(), signal.format.silence());
  }
}

/// Copies a slice into its place among all the bands.
void Step::rejoin(const Port& output, const Moment& moment) const {
  const std::size_t bands = output.buffer.bands;
  for (std::size_t c = 0; c < output.rejoined.size(); ++c) {
    const std::span<const float> slice = output.wire(c, clock_, moment);
    copy_rows(slice.data(), bands, output.rejoined[c].at(moment) + output.first_band,
              output.signal->format.bands, slice.size() / bands, bands);
  }
}

/// A sink checks every sample. Here, where that would slow a filter bank down, a long block is
/// checked only at its end: a filter that has met a NaN keeps it, and so shows it there.
void Step::watch(const Moment& moment) const {
  for (std::size_t port = 0; port < outputs_.size(); ++port) {
    const Port& output = outputs_[port];
    const std::size_t most = std::max<std::size_t>(output.buffer.bands, watched_samples_);
    for (std::size_t c = 0; c < output.pins.size(); ++c) {
      const std::span<const float> samples = output.wire(c, clock_, moment);
      if (std::isfinite(peak(samples.last(std::min(most, samples.size()))))) continue;
      for (std::size_t i = 0; i < inputs_.size(); ++i)
        require_finite(inputs_[i], plan_.graph().nodes[index_].inputs[i], moment);
      require_finite(output, {index_, port, 0, {}}, moment);
    }
  }
}

void Step::require_finite(const Port& port, const Connection& from, const Moment& moment) const {
  const Signal& signal = plan_.signal(from);
  for (std::size_t c = 0; c < port.pins.size(); ++c) {
    const std::span<const float> samples = port.wire(c, clock_, moment);
    const std::size_t bad = first_not_finite(samples);
    if (bad == samples.size()) continue;
    throw not_finite(plan_, from,
                     clock_.frames_by(moment.first_tick, port.rate) + bad / port.buffer.bands,
                     port.pins.size() > 1 ? c : block_.channel % signal.format.channels,
                     port.first_band + bad % port.buffer.bands);
  }
}

void Step::process() {
  const char* failure = nullptr;
  try {
    failure = node_.instance->functions().process(handle_, &block_);
  } catch (const std::exception& error) {  // Against the ABI, but worth surviving.
    fail(error.what());
  } catch (...) {
    fail("it threw an exception");
  }
  if (failure != nullptr) fail(failure);
}

void Step::release_paced(Port& output, const Moment& moment) {
  const std::uint64_t due = clock_.frames_by(moment.last_tick, output.rate) -
                            clock_.frames_by(moment.first_tick, output.rate);
  for (std::size_t c = 0; c < output.pins.size(); ++c) {
    if (!output.queues[c].push(output.buffer.frames))
      fail("it wrote more frames than its rate allows");
    const float* frames = output.queues[c].pop(due);
    if (frames == nullptr) fail("it wrote fewer frames than its rate and its lag promise");
    std::copy_n(frames, due * output.buffer.bands, output.pins[c].at(moment));
  }
}

NodeError not_finite(const Plan& plan, const Connection& from, std::uint64_t frame,
                     std::size_t channel, std::size_t band) {
  const Signal& signal = plan.signal(from);
  frame -= std::min(frame, signal.latency);
  const std::string& cause = plan.node(from.node).instance->not_finite_cause();
  const std::string& name = plan.graph().nodes[from.node].name;
  const std::string when = signal.format.is_summary()
                               ? "in its summary"
                               : fmt::format("at frame {} ({:.3f} s)", frame,
                                             static_cast<double>(frame) / signal.format.rate);
  return NodeError(
      name, fmt::format("a NaN or an infinity came from {}, {}, channel {}, band {}{}", quote(name),
                        when, channel, band, cause.empty() ? "" : "; " + cause));
}

void Step::fail(const std::string& reason) const {
  const std::string when =
      node_.manner == Manner::once
          ? "on a summary"
          : fmt::format("at {:.3f} s",
                        std::max(static_cast<double>(block_.time), 0.0) / node_.rate);
  throw NodeError(node_.instance->placement().name,
                  fmt::format("{} failed {}: {}", node_.instance->origin(), when, reason));
}

}  // namespace earflow
