#include "engine/lengths.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace earflow {
namespace {

constexpr std::uint64_t as_long_as_joined = EARFLOW_AS_LONG_AS_JOINED;
/// No run gets this far, and a double still counts frames exactly up to here.
constexpr double endless_frames = 0x1p52;

}  // namespace

Lengths::Lengths(const Plan& plan, bool with_tail)
    : Lengths(plan, std::vector(plan.graph().sources.size(), unknown_length), with_tail) {}

Lengths::Lengths(const Plan& plan, std::span<const std::uint64_t> sources, bool with_tail)
    : plan_(&plan),
      with_tail_(with_tail),
      inputs_(plan.graph().nodes.size()),
      outputs_(plan.signal_count()) {
  update(sources);
}

void Lengths::update(std::span<const std::uint64_t> sources) {
  const Graph& graph = plan_->graph();
  for (std::size_t i = 0; i < sources.size(); ++i) inputs_[graph.sources[i]] = sources[i];
  for (const std::size_t node : graph.order) {
    if (!graph.nodes[node].inputs.empty()) inputs_[node] = join(node);
    const std::vector<Signal>& signals = plan_->node(node).outputs;
    for (std::uint32_t port = 0; port < signals.size(); ++port) {
      if (signals[port].format.is_summary()) {
        outputs_[signals[port].index] = {as_long_as_joined};
      } else if (plan_->node(node).manner == Manner::streams) {
        outputs_[signals[port].index] = find_output(node, port);
      }
    }
  }
}

/// A signal that was slow on its way has been rounded up to whole slow frames. Where it is longer
/// than another input by no more than that, the other one's length is the true one.
std::uint64_t Lengths::join(std::size_t node) const {
  const std::vector<Connection>& inputs = plan_->graph().nodes[node].inputs;
  if (const std::optional<std::uint32_t> lead = plan_->node(node).instance->lead()) {
    if (const std::uint64_t length = of(plan_->signal(inputs[*lead])); length != as_long_as_joined)
      return length;
  }
  std::uint64_t longest = 0;
  std::uint64_t longest_exact = 0;
  std::uint64_t certain = 0;
  bool any_ends = false;
  for (const Connection& from : inputs) {
    const Signal& signal = plan_->signal(from);
    const std::uint64_t length = of(signal);
    if (length == unknown_length) return unknown_length;
    if (length == as_long_as_joined) continue;
    any_ends = true;
    longest = std::max(longest, length);
    certain = std::max(certain, length - std::min(length, signal.length_step));
    if (signal.length_step == 0) longest_exact = std::max(longest_exact, length);
  }
  if (!any_ends) return as_long_as_joined;
  return longest_exact > certain || (longest_exact == certain && certain > 0) ? longest_exact
                                                                              : longest;
}

double Lengths::input_excess(std::size_t node) const {
  std::optional<double> least;
  for (const Connection& from : plan_->graph().nodes[node].inputs) {
    const Length& input = outputs_[plan_->signal(from).index];
    if (input.frames == inputs_[node]) least = std::min(input.excess, least.value_or(input.excess));
  }
  return least.value_or(0);
}

Lengths::Length Lengths::find_output(std::size_t node, std::uint32_t port) const {
  const PlannedNode& planned = plan_->node(node);
  const Instance& instance = *planned.instance;
  const Placement& placement = instance.placement();
  const std::uint64_t input = inputs_[node];
  if (input >= as_long_as_joined) return {input};

  const Timing& timing = instance.outputs()[port].timing;
  const double ratio = planned.outputs[port].format.rate / planned.rate;
  const auto rounded = [](double frames) {
    return static_cast<std::uint64_t>(std::llround(std::clamp(frames, 0.0, endless_frames)));
  };
  const double exact = (static_cast<double>(input) - input_excess(node)) * ratio;
  const auto stated = instance.functions().length;
  std::uint64_t frames = as_long_as_joined;
  if (timing.rounding == Rounding::restores) {
    frames = rounded(exact);
  } else if (stated != nullptr) {
    frames = stated(instance.handle(), port, input);
  } else if (!placement.inputs.empty() || placement.type->role == Role::source) {
    frames = rounded(static_cast<double>(input) * ratio);
  }
  if (frames == as_long_as_joined) return {frames};
  if (static_cast<double>(frames) >= endless_frames) return {unknown_length};
  const bool keeps_duration =
      timing.rounding != Rounding::none || (stated == nullptr && ratio == 1);
  return {frames + (with_tail_ ? planned.tail(port) : 0),
          keeps_duration ? static_cast<double>(frames) - exact : 0};
}

std::uint64_t Lengths::of_sink(std::size_t sink) const {
  const Signal& signal = plan_->sink_signal(sink);
  if (signal.format.is_summary()) return 1;
  return is_endless(signal) ? of_longest_source(signal.format.rate) : of(signal);
}

std::uint64_t Lengths::of_longest_source(double rate) const {
  const std::vector<std::size_t>& sources = plan_->graph().sources;
  std::uint64_t ticks = 0;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const Format& format = plan_->source_format(i);
    if (format.is_summary()) continue;
    if (inputs_[sources[i]] == unknown_length) return unknown_length;
    ticks = std::max(ticks, plan_->clock().ticks_for(inputs_[sources[i]], format.rate));
  }
  return plan_->clock().frames_by(ticks, rate);
}

std::uint64_t Lengths::ticks_to_finish(std::size_t pass) const {
  std::uint64_t ticks = 0;
  const auto wait_for = [&](std::uint64_t latency, std::uint64_t length, double rate) {
    if (length == as_long_as_joined) return;
    ticks = std::max(ticks, length == unknown_length
                                ? unknown_length
                                : plan_->clock().ticks_for(latency + length, rate));
  };
  for (std::size_t sink = 0; sink < plan_->graph().sinks.size(); ++sink) {
    const Signal& signal = plan_->sink_signal(sink);
    if (signal.first_pass == pass) wait_for(signal.latency, of_sink(sink), signal.format.rate);
  }
  for (const std::size_t node : plan_->graph().order) {
    const PlannedNode& planned = plan_->node(node);
    if (planned.pass != pass || !planned.waits_for_end()) continue;
    if (planned.manner == Manner::streams) {
      wait_for(planned.input.latency, inputs_[node], planned.rate);
      continue;
    }
    for (const Connection& from : plan_->graph().nodes[node].inputs) {
      const Signal& signal = plan_->signal(from);
      wait_for(signal.latency, of(signal), signal.format.rate);
    }
  }
  return ticks;
}

}  // namespace earflow
