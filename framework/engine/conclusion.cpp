#include "engine/conclusion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>

#include "base/peak.hpp"
#include "base/text.hpp"
#include "engine/step.hpp"

namespace earflow {
namespace {

/// The host's side of one earflow_whole_call.
struct WholeCall {
  const PlannedNode& node;
  const Holdings& holdings;
  const std::function<void()>& poll;
  std::vector<bool> is_made = std::vector<bool>(node.outputs.size());
  std::string fault = {};
  Remedy remedy = Remedy::none;
  std::exception_ptr interruption = nullptr;

  static WholeCall& of(const earflow_whole_call* call) {
    return *static_cast<WholeCall*>(call->host);
  }

  const earflow_buffer* make_output(std::uint32_t port, std::uint32_t frames) {
    if (port >= is_made.size() || is_made[port]) {
      fault = "it must ask just once for room for each of its outputs";
    } else if (node.outputs[port].format.is_summary() && frames != 1) {
      fault = fmt::format("it asked for {} of a summary, which has one", count_of(frames, "frame"));
    } else if (const std::string refusal = holdings.of(node.outputs[port]).resize(frames);
               !refusal.empty()) {
      fault = "with its whole output, " + refusal;
      remedy = Remedy::more_memory;
    } else {
      is_made[port] = true;
      return holdings.of(node.outputs[port]).buffer();
    }
    return nullptr;
  }

  /// No exception may pass through the node, so it is kept until that has returned.
  template <class Work>
  bool succeeds(Work work) noexcept {
    try {
      if (!interruption) work();
    } catch (...) {
      interruption = std::current_exception();
    }
    return !interruption;
  }
};

}  // namespace

void end_input(const Plan& plan, std::size_t node, void* handle, const Lengths& lengths,
               Diagnostics& diagnostics) {
  const GraphNode& declared = plan.graph().nodes[node];
  const PlannedNode& planned = plan.node(node);
  if (!planned.waits_for_end()) return;
  std::vector<std::uint64_t> frames;
  for (const Connection& from : declared.inputs) frames.push_back(lengths.of(plan.signal(from)));

  const std::optional<std::uint32_t> lead = planned.instance->lead();
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (!lead || frames[*lead] == EARFLOW_AS_LONG_AS_JOINED || frames[i] >= frames[*lead]) continue;
    const auto told = [&](std::size_t input) {
      return fmt::format(
          "{} ({}, {:.3f} s)", quote(plan.graph().nodes[declared.inputs[input].node].name),
          count_of(frames[input], "frame"), static_cast<double>(frames[input]) / planned.rate);
    };
    diagnostics.fatal(declared.position,
                      fmt::format("node {}: {} is shorter than {}, and must be at least as long",
                                  quote(declared.name), told(i), told(*lead)));
  }
  if (declared.type->end.finish != nullptr)
    planned.instance->finish(handle, declared.arguments, frames, diagnostics);
  diagnostics.throw_if_errors();
}

void call_whole(const Plan& plan, std::size_t node, void* handle, const Holdings& holdings,
                const std::function<void()>& poll, Diagnostics& diagnostics) {
  const GraphNode& declared = plan.graph().nodes[node];
  std::vector<const earflow_buffer*> inputs;
  for (std::size_t i = 0; i < declared.inputs.size(); ++i) {
    require_finite(plan, declared.inputs[i], holdings.input(node, i));
    inputs.push_back(holdings.input(node, i).buffer());
  }
  WholeCall host{plan.node(node), holdings, poll};
  const earflow_whole_call call{
      sizeof call, inputs.data(), &host,
      [](const earflow_whole_call* self, std::uint32_t port, std::uint32_t frames) {
        const earflow_buffer* buffer = nullptr;
        WholeCall::of(self).succeeds(
            [&] { buffer = WholeCall::of(self).make_output(port, frames); });
        return buffer;
      },
      [](const earflow_whole_call* self) {
        return WholeCall::of(self).succeeds(WholeCall::of(self).poll) ? 0 : 1;
      }};
  host.node.instance->run_whole(handle, declared.arguments, call, diagnostics);

  if (host.interruption) std::rethrow_exception(host.interruption);
  diagnostics.throw_if_errors();
  if (host.fault.empty() && std::count(host.is_made.begin(), host.is_made.end(), false) > 0)
    host.fault = "it left an output unmade";
  if (!host.fault.empty())
    diagnostics.fatal(declared.position, host.node.instance->origin() + ": " + host.fault,
                      host.remedy);
  for (std::size_t i = 0; i < declared.inputs.size(); ++i) {
    if (!plan.signal(declared.inputs[i]).format.is_summary()) holdings.input(node, i).release();
  }
}

void require_finite(const Plan& plan, const Connection& from, const Held& held) {
  const Signal& signal = plan.signal(from);
  for (std::size_t c = 0; c < signal.format.channels; ++c) {
    const std::size_t bad = first_not_finite(held.channel(c));
    if (bad == held.channel(c).size()) continue;
    throw not_finite(plan, from, signal.latency + bad / signal.format.bands, c,
                     bad % signal.format.bands);
  }
}

}  // namespace earflow
