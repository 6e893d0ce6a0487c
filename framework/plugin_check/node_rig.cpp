#include "plugin_check/node_rig.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <numeric>

#include "base/peak.hpp"
#include "engine/node_faults.hpp"
#include "engine/timing.hpp"
#include "read/node_audio.hpp"

namespace earflow {
namespace {

/// `run_long` stops after this, so that a slow node is not mistaken for one that hangs.
constexpr std::chrono::seconds longest_run(20);

Placement placement_for(const std::shared_ptr<const NodeType>& type, const Format& format) {
  std::vector<std::uint32_t> ports(type->inputs.size());
  std::iota(ports.begin(), ports.end(), 0U);
  return {.name = type->name,
          .position = {make_source(type->library)},
          .type = type,
          .facilities = {},
          .max_frames = NodeRig::max_frames,
          .inputs = std::vector<Format>(ports.size(), format),
          .endpoint = format,
          .graph_rate = format.rate,
          .input_ports = ports};
}

}  // namespace

NodeRig::NodeRig(const std::shared_ptr<const NodeType>& type,
                 const std::vector<Argument>& arguments, const Format& format,
                 std::function<long()> allocation_count)
    : NodeRig(placement_for(type, format), arguments, std::move(allocation_count)) {}

NodeRig::NodeRig(const NodeRig& whole, BandRange slice)
    : NodeRig(whole.instance_->slice_placement(slice),
              whole.instance_->slice_arguments(whole.arguments_, slice), whole.allocation_count_) {}

NodeRig::NodeRig(Placement placement, const std::vector<Argument>& arguments,
                 std::function<long()> allocation_count)
    : type_(placement.type),
      format_(placement.inputs.empty() ? placement.endpoint : placement.inputs[0]),
      allocation_count_(std::move(allocation_count)),
      arguments_(arguments) {
  Diagnostics diagnostics;
  placement.facilities = {read_node_audio};
  instance_ = Instance::prepare(placement, arguments, diagnostics);
  diagnostics.throw_if_errors();
  if (const std::string fault = instance_fault(*instance_); !fault.empty())
    diagnostics.fatal(placement.position, fault);
  running_ = instance_->start_run(memory_);
  outputs_ = instance_->outputs();
  if (outputs_.empty()) outputs_.push_back({format_, {}});
  if (type_->inputs.empty()) format_.rate = outputs_[0].format.rate;
  frames_out_.resize(outputs_.size());
  change(arguments, 0);
}

void NodeRig::change(const std::vector<Argument>& arguments, std::uint32_t ramp_frames) {
  Diagnostics diagnostics;
  std::unique_ptr<Settings> settings = instance_->design(arguments, diagnostics);
  diagnostics.throw_if_errors();
  settings_.swap(settings);
  apply(ramp_frames);
}

void NodeRig::apply(std::uint32_t ramp_frames) {
  const long before = allocation_count_();
  for (std::uint32_t channel = 0; channel < instance_->separate_channels() && settings_->object;
       ++channel) {
    instance_->functions().apply(running_.handle, channel, settings_->object.get(), ramp_frames);
  }
  allocations_ += allocation_count_() - before;
}

void NodeRig::switch_to_copy() {
  running_ = instance_->start_run(memory_);
  start_anew();
}

void NodeRig::reset(bool by_clearing) {
  if (by_clearing) {
    const long before = allocation_count_();
    instance_->reset(running_.handle);
    allocations_ += allocation_count_() - before;
  } else if (instance_->functions().reset != nullptr) {
    instance_->functions().reset(running_.handle);
  }
  start_anew();
}

void NodeRig::start_anew() {
  apply(0);
  frames_in_ = 0;
  std::fill(frames_out_.begin(), frames_out_.end(), 0);
}

void NodeRig::bound_input(std::uint64_t start, std::uint64_t end) {
  input_start_ = start;
  input_length_ = end - start;
}

bool NodeRig::is_paced() const { return earflow::is_paced(*instance_); }

std::vector<GuardedPort> NodeRig::make_inputs(std::uint32_t block_frames) const {
  return {type_->role == Role::source ? 1 : type_->inputs.size(),
          GuardedPort(format_, block_frames)};
}

std::vector<GuardedPort> NodeRig::make_outputs(std::uint32_t block_frames) const {
  std::vector<GuardedPort> outputs;
  for (const Output& output : outputs_) {
    const bool paced = is_paced() && !output.format.is_summary();
    GuardedPort& port = outputs.emplace_back(
        output.format, paced ? Pace(format_.rate, output).room(max_frames) : block_frames);
    port.paced = paced;
    port.is_summary = output.format.is_summary();
  }
  return outputs;
}

NodeRig::Recording NodeRig::empty_recording() const {
  Recording recording;
  for (const Output& output : outputs_) recording.resize(recording.size() + output.format.channels);
  return recording;
}

bool NodeRig::run_long(const Stimulus& stimulus, std::uint64_t frames) {
  std::vector<GuardedPort> inputs = make_inputs(max_frames);
  std::vector<GuardedPort> outputs = make_outputs(max_frames);
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i].fill(stimulus, i, 0, max_frames);
  const auto deadline = std::chrono::steady_clock::now() + longest_run;
  for (const std::uint64_t end = frames_in_ + frames; frames_in_ < end;) {
    if (!buffer_fault_.empty() || std::chrono::steady_clock::now() > deadline) break;
    process(inputs, outputs, max_frames);
    frames_in_ += max_frames;
    for (std::size_t i = 0; i < outputs.size(); ++i) count_output(i, outputs[i], max_frames);
  }
  return std::ranges::all_of(run(stimulus, max_frames, max_frames),
                             [](const auto& channel) { return std::isfinite(peak(channel)); });
}

NodeRig::Recording NodeRig::run(const Stimulus& stimulus, std::size_t frames,
                                std::uint32_t block_frames) {
  if (type_->whole.run != nullptr) return run_whole(stimulus, static_cast<std::uint32_t>(frames));
  std::vector<GuardedPort> inputs = make_inputs(block_frames);
  std::vector<GuardedPort> outputs = make_outputs(block_frames);
  Recording recording = empty_recording();

  for (std::size_t done = 0; done < frames; done += block_frames) {
    const auto count =
        static_cast<std::uint32_t>(std::min<std::size_t>(block_frames, frames - done));
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i].fill(stimulus, i, done, count);
    for (GuardedPort& output : outputs) output.fill_with_guards();
    std::vector<std::string> given;
    for (GuardedPort& input : inputs) given.push_back(input.bytes());
    process(inputs, outputs, count);
    for (std::size_t i = 0; i < inputs.size(); ++i)
      note_fault_if(inputs[i].bytes() != given[i], "it writes to an input");
    collect(outputs, count, recording);
  }
  if (type_->summary.summarise != nullptr) summarise(outputs, recording);
  for (const GuardedPort& input : inputs)
    note_fault_if(!input.is_margin_intact(true) || !input.is_margin_intact(false),
                  "it writes to an input");
  for (const GuardedPort& output : outputs) check_margins(output);
  return recording;
}

void NodeRig::summarise(std::vector<GuardedPort>& outputs, Recording& recording) {
  for (GuardedPort& output : outputs) output.fill_with_guards();
  for (std::uint32_t channel = 0; channel < instance_->separate_channels(); ++channel) {
    std::vector<earflow_buffer*> outs;
    for (GuardedPort& port : outputs)
      outs.push_back(port.buffer_for(channel, type_->per_channel, port.is_summary ? 1 : 0));
    const earflow_block block{.size = sizeof(earflow_block),
                              .frames = 0,
                              .channel = channel,
                              .input_count = 0,
                              .output_count = static_cast<std::uint32_t>(outs.size()),
                              .inputs = nullptr,
                              .outputs = outs.data(),
                              .endpoint = nullptr,
                              .part = 0,
                              .parts = 1,
                              .time = static_cast<std::int64_t>(frames_in_ - input_start_),
                              .input_length = input_length_};
    const long before = allocation_count_();
    type_->summary.summarise(running_.handle, &block);
    allocations_ += allocation_count_() - before;
  }
  auto kept = recording.begin();
  for (GuardedPort& port : outputs)
    keep(port, port.is_summary ? 1 : 0, port.is_summary ? 1 : 0, kept);
}

NodeRig::Recording NodeRig::run_whole(const Stimulus& stimulus, std::uint32_t frames) {
  std::vector<GuardedPort> inputs(type_->inputs.size(), GuardedPort(format_, frames));
  std::vector<const earflow_buffer*> ins;
  for (GuardedPort& input : inputs) {
    input.fill(stimulus, ins.size(), 0, frames);
    ins.push_back(input.buffer_for(0, false, frames));
  }
  struct Made {
    const std::vector<Output>& outputs;
    std::map<std::uint32_t, GuardedPort> ports = {};
  } made{outputs_};
  const auto make_room = [](const earflow_whole_call* call, std::uint32_t output,
                            std::uint32_t count) -> const earflow_buffer* {
    Made& all = *static_cast<Made*>(call->host);
    if (output >= all.outputs.size() || all.ports.contains(output)) return nullptr;
    GuardedPort& port =
        all.ports.try_emplace(output, all.outputs[output].format, count).first->second;
    port.fill_with_guards();
    return port.buffer_for(0, false, count);
  };
  const earflow_whole_call call{sizeof call, ins.data(), &made, make_room,
                                [](const earflow_whole_call*) { return 0; }};
  Diagnostics diagnostics;
  instance_->run_whole(running_.handle, arguments_, call, diagnostics);
  diagnostics.throw_if_errors();
  if (made.ports.size() != outputs_.size())
    throw std::runtime_error("it must ask once for room for each output");

  Recording recording = empty_recording();
  auto kept = recording.begin();
  for (auto& [index, port] : made.ports) {
    keep(port, port.room, port.room, kept);
    check_margins(port);
  }
  return recording;
}

void NodeRig::process(std::vector<GuardedPort>& inputs, std::vector<GuardedPort>& outputs,
                      std::uint32_t frames) {
  struct Ends {
    std::vector<GuardedPort>& inputs;
    std::vector<GuardedPort>& outputs;
    std::size_t samples;
  } ends{inputs, outputs, std::size_t{frames} * format_.bands};
  const earflow_endpoint endpoint{
      sizeof(earflow_endpoint), &ends,
      [](const earflow_endpoint* self, std::uint32_t channel, float* samples) {
        const Ends& at = *static_cast<Ends*>(self->host);
        std::copy_n(at.inputs[0].data(channel), at.samples, samples);
      },
      [](const earflow_endpoint* self, std::uint32_t channel, const float* samples) {
        const Ends& at = *static_cast<Ends*>(self->host);
        std::copy_n(samples, at.samples, at.outputs[0].data(channel));
      }};

  for (std::uint32_t channel = 0; channel < instance_->separate_channels(); ++channel) {
    std::vector<const earflow_buffer*> ins;
    std::vector<earflow_buffer*> outs;
    for (GuardedPort& port : inputs)
      ins.push_back(port.buffer_for(channel, instance_->takes_inputs_apart(), frames));
    for (GuardedPort& port : outputs)
      outs.push_back(port.buffer_for(channel, type_->per_channel,
                                     port.paced        ? static_cast<std::uint32_t>(port.room)
                                     : port.is_summary ? 0
                                                       : frames));
    earflow_block block{.size = sizeof(earflow_block),
                        .frames = frames,
                        .channel = channel,
                        .input_count = static_cast<std::uint32_t>(type_->inputs.size()),
                        .output_count = static_cast<std::uint32_t>(type_->outputs.size()),
                        .inputs = ins.data(),
                        .outputs = outs.data(),
                        .endpoint = type_->role == Role::processor ? nullptr : &endpoint,
                        .part = 0,
                        .parts = instance_->most_parts(),
                        .time = static_cast<std::int64_t>(frames_in_ - input_start_),
                        .input_length = input_length_};
    for (; block.part < block.parts; ++block.part) {
      const long before = allocation_count_();
      const char* failure = instance_->functions().process(running_.handle, &block);
      allocations_ += allocation_count_() - before;
      if (failure != nullptr) throw std::runtime_error(std::string("process failed: ") + failure);
    }
  }
}

std::size_t NodeRig::count_output(std::size_t index, const GuardedPort& port,
                                  std::uint32_t frames) {
  if (port.is_summary) return 0;
  const std::size_t written =
      port.paced ? std::min<std::size_t>(port.buffer.frames, port.room) : frames;
  frames_out_[index] += written;
  const Pace pace(format_.rate, outputs_[index]);
  note_fault_if(frames_out_[index] > pace.most_written(frames_in_),
                "it writes more frames than its rate allows");
  note_fault_if(frames_out_[index] < pace.least_written(frames_in_),
                "it falls further behind than its lag");
  return written;
}

void NodeRig::collect(std::vector<GuardedPort>& outputs, std::uint32_t frames,
                      Recording& recording) {
  frames_in_ += frames;
  auto kept = recording.begin();
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    GuardedPort& port = outputs[i];
    const std::size_t written = count_output(i, port, frames);
    keep(port, port.paced ? port.room : written, written, kept);
  }
}

void NodeRig::keep(GuardedPort& port, std::size_t room, std::size_t written,
                   Recording::iterator& kept) {
  for (std::size_t c = 0; c < port.memory.size(); ++c, ++kept) {
    float* first = port.data(c);
    note_fault_if(!std::all_of(first + room * port.bands, first + port.room * port.bands, is_guard),
                  "it writes past the end of an output");
    note_fault_if(std::any_of(first, first + written * port.bands, is_guard),
                  "it leaves part of an output unwritten, or reads outside an input");
    kept->insert(kept->end(), first, first + written * port.bands);
  }
}

void NodeRig::check_margins(const GuardedPort& output) {
  note_fault_if(!output.is_margin_intact(true), "it writes before the start of an output");
  note_fault_if(!output.is_margin_intact(false), "it writes past the end of an output");
}

void NodeRig::note_fault_if(bool faulty, const char* fault) {
  if (faulty && buffer_fault_.empty()) buffer_fault_ = fault;
}

}  // namespace earflow
