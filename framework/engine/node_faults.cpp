#include "engine/node_faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/formats.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

/// What is wrong with an output that a node asked for, or "".
std::string output_fault(const Output& output, const Placement& placement) {
  const NodeType& type = *placement.type;
  if (output.format.is_summary() && type.whole.run == nullptr &&
      (type.summary.summarise == nullptr || placement.inputs.empty()))
    return "its output has the rate 0, but it makes no summary of an input";
  if (const std::string fault = format_fault(output.format); !fault.empty())
    return "its output " + fault;
  if (std::max({output.timing.latency, output.timing.tail, output.timing.lag}) >
      limits::timing_frames) {
    return "its latency, tail or lag is impossibly long";
  }
  return "";
}

}  // namespace

std::string instance_fault(const Instance& instance) {
  const std::uint32_t channels = instance.separate_channels();
  const Placement& placement = instance.placement();
  if (placement.type->whole.run != nullptr &&
      (placement.type->per_channel || placement.type->role != Role::processor ||
       instance.most_parts() > 1))
    return "it takes whole signals, so it can be no source or sink, and take no channels or parts "
           "apart";
  for (const Output& output : instance.outputs()) {
    if (std::string fault = output_fault(output, placement); !fault.empty()) return fault;
    if (placement.type->per_channel && output.format.channels != channels) {
      return "it takes channels apart, so its outputs must have the same number of them";
    }
    if (placement.inputs.empty() && output.format.rate != instance.outputs()[0].format.rate) {
      return "it has no input, so its outputs must have one rate";
    }
    if (placement.type->role == Role::source && output.format.rate != placement.endpoint.rate) {
      return "a source must keep the rate of its endpoint";
    }
  }
  for (const Format& input : placement.inputs) {
    if (instance.takes_inputs_apart() && input.channels != channels && input.channels != 1) {
      return fmt::format("it works channel by channel on {}, but an input has {}",
                         count_of(channels, "channel"), input.channels);
    }
  }
  return "";
}

bool works_over_time(const Instance& instance, const Settings& settings) {
  const Placement& placement = instance.placement();
  return placement.type->summary.summarise != nullptr || instance.functions().length != nullptr ||
         !settings.tails.empty() ||
         std::ranges::any_of(instance.outputs(), [&](const Output& output) {
           return output.format.rate != placement.graph_rate ||
                  std::max({output.timing.latency, output.timing.tail, output.timing.lag}) > 0;
         });
}

}  // namespace earflow
