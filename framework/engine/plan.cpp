#include "engine/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "engine/lengths.hpp"
#include "engine/node_faults.hpp"
#include "graph/changes.hpp"
#include "plugin/advice.hpp"

namespace earflow {
namespace {

/// A rate of frames, such as levels or a mask have, rather than one of audio.
bool is_slow(double rate) { return rate < limits::lowest_input_rate; }

double first_rate(std::span<const Format> formats, double otherwise) {
  const auto found = std::ranges::find_if_not(formats, &Format::is_summary);
  return found != formats.end() ? found->rate : otherwise;
}

/// That of the first input whose channels each come out as themselves, or 0. They do if the node
/// treats them apart, or if they keep their labels.
std::uint32_t passed_mask(const Instance& instance, const Format& output) {
  const Placement& placement = instance.placement();
  if (placement.type->role == Role::source) return placement.endpoint.channel_mask;
  for (const Format& input : placement.inputs) {
    const bool are_kept =
        placement.type->per_channel
            ? input.channels == instance.separate_channels()
            : !input.channel_labels.empty() && input.channel_labels == output.channel_labels;
    if (are_kept && input.channel_mask != 0) return input.channel_mask;
  }
  return 0;
}

/// Types are compared by address, so a graph that was loaded anew reads its nodes' files anew too.
bool is_same_place(const Placement& a, const Placement& b) {
  return a.type == b.type && a.max_frames == b.max_frames && a.graph_rate == b.graph_rate &&
         a.input_ports == b.input_ports && is_identical(a.endpoint, b.endpoint) &&
         std::ranges::equal(a.inputs, b.inputs, is_identical);
}

/// Without settings after an error.
PlannedNode design_node(Placement placement, const GraphNode& node, Diagnostics& diagnostics) {
  PlannedNode planned;
  planned.instance = Instance::prepare(std::move(placement), node.arguments, diagnostics);
  if (!planned.instance) return {};
  if (const std::string fault = instance_fault(*planned.instance); !fault.empty()) {
    diagnostics.error(node.position, planned.instance->origin() + ": " + fault);
    return {};
  }
  planned.settings = planned.instance->design(node.arguments, diagnostics);
  return planned;
}

}  // namespace

Plan::Plan(Graph graph, std::span<const Format> source_formats, const PlanOptions& options,
           Diagnostics& diagnostics)
    : graph_(std::move(graph)),
      block_frames_(options.block_frames),
      graph_rate_(first_rate(source_formats.first(source_formats.size() - graph_.stand_ins),
                             options.rate_without_sources)),
      facilities_(options.facilities),
      nodes_(graph_.nodes.size()) {
  std::vector<Format> endpoints(nodes_.size());
  for (std::size_t i = 0; i < graph_.sources.size(); ++i) {
    Format& format = source_formats_.emplace_back(as_input(source_formats[i]));
    format.rate = shared_rate(format.rate);
    endpoints[graph_.sources[i]] = format;
  }
  NodesByName earlier_nodes;
  for (std::size_t i = 0; options.earlier != nullptr && i < options.earlier->nodes_.size(); ++i)
    earlier_nodes[options.earlier->graph_.nodes[i].name] = i;
  // The order starts with the nodes that follow no other, so they set the clock for the rest.
  for (const std::size_t index : graph_.order) {
    if (clock_.rate == 0 && !graph_.nodes[index].follows_none()) clock_.rate = graph_rate_;
    prepare(index, endpoints[index], options.earlier, earlier_nodes, diagnostics);
  }
  diagnostics.throw_if_errors();
  if (clock_.rate == 0) clock_.rate = graph_rate_;
  find_runs();
}

Manner Plan::manner_of(const GraphNode& node, const Format& endpoint) const {
  if (node.type->whole.run != nullptr) return Manner::whole;
  const auto is_summary = [&](const Connection& from) { return signal(from).format.is_summary(); };
  const bool is_once = node.inputs.empty()
                           ? node.type->role == Role::source && endpoint.is_summary()
                           : std::ranges::all_of(node.inputs, is_summary);
  return is_once ? Manner::once : Manner::streams;
}

/// False if the node cannot be prepared, for its own fault or for that of a sender.
bool Plan::gather_inputs(const GraphNode& node, Placement& placement,
                         Diagnostics& diagnostics) const {
  if (node.rate_from) {
    if (!nodes_[node.rate_from->node].instance) return false;
    placement.graph_rate = first_rate({&signal(*node.rate_from).format, 1}, graph_rate_);
  }
  for (const Connection& connection : node.inputs) {
    if (!nodes_[connection.node].instance) return false;
    placement.inputs.push_back(signal(connection).format);
    placement.input_ports.push_back(static_cast<std::uint32_t>(connection.input));
  }
  if (node.type->whole.run != nullptr) return true;

  // A node that takes blocks sees a summary as a constant signal. See abi/ext/summary.h.
  const double rate = first_rate(placement.inputs, placement.graph_rate);
  if (node.type->role == Role::source && placement.endpoint.is_summary())
    placement.endpoint.rate = rate;
  const auto has_rate = [&](const Connection& from) { return signal(from).format.rate == rate; };
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    Format& format = placement.inputs[i];
    if (format.is_summary()) format.rate = rate;
    if (format.rate == rate) continue;
    diagnostics.error(
        node.inputs[i].position,
        fmt::format("{} joins different rates: {} Hz from {} and {} Hz from {}{}", quote(node.name),
                    rate,
                    quote(graph_.nodes[std::ranges::find_if(node.inputs, has_rate)->node].name),
                    format.rate, quote(graph_.nodes[node.inputs[i].node].name),
                    advice("rates_differ", fmt::format("{}", rate))));
    return false;
  }
  return node.follows_none() || fit_block(node, rate, placement, diagnostics);
}

/// False if a block would be too long.
bool Plan::fit_block(const GraphNode& node, double rate, Placement& placement,
                     Diagnostics& diagnostics) const {
  const std::uint64_t frames = clock_.most_frames(block_frames_, rate);
  if (frames > 1U << 30) {
    diagnostics.error(node.position, "at this node's rate a block is too long",
                      Remedy::smaller_block);
    return false;
  }
  placement.max_frames = static_cast<std::uint32_t>(frames);
  return true;
}

void Plan::prepare(std::size_t index, const Format& endpoint, const Plan* earlier,
                   const NodesByName& earlier_nodes, Diagnostics& diagnostics) {
  const GraphNode& node = graph_.nodes[index];
  Placement placement{node.name, node.position, node.type,  facilities_, block_frames_,
                      {},        endpoint,      graph_rate_};
  if (!gather_inputs(node, placement, diagnostics)) return;

  PlannedNode planned;
  const auto old = earlier_nodes.find(node.name);
  if (old != earlier_nodes.end() &&
      is_same_place(placement, earlier->nodes_[old->second].instance->placement()) &&
      std::ranges::equal(node.arguments, earlier->graph_.nodes[old->second].arguments,
                         &Argument::is_same)) {
    planned = earlier->nodes_[old->second];
    planned.outputs.clear();
    planned.repeat_warnings(diagnostics);
  } else {
    planned = design_node(placement, node, diagnostics);
  }
  // Only its design tells the rate of a node without inputs. If the clock is set by then, a higher
  // rate than was assumed needs a longer block.
  if (planned.settings && node.inputs.empty() && !node.follows_none()) {
    const double rate = planned.instance->outputs()[0].format.rate;
    if (rate > placement.graph_rate) {
      if (!fit_block(node, rate, placement, diagnostics)) return;
      planned = design_node(placement, node, diagnostics);
    }
  }
  if (!planned.settings) return;

  const Instance& instance = *planned.instance;
  const std::vector<Format>& inputs = instance.placement().inputs;
  planned.manner = manner_of(node, endpoint);
  if (planned.manner == Manner::once && works_over_time(instance, *planned.settings)) {
    return diagnostics.error(
        node.position,
        fmt::format("node {} ({}) works over time, but gets a summary, which is a single frame; "
                    "put it before the node that makes the summary",
                    quote(node.name), node.type->name));
  }
  planned.rate = planned.manner != Manner::streams ? 0
                 : inputs.empty()                  ? shared_rate(instance.outputs()[0].format.rate)
                                                   : inputs[0].rate;
  if (node.follows_none()) clock_.rate = std::max(clock_.rate, planned.rate);
  choose_pass(node, planned);
  time_outputs(node, planned);
  for (Signal& signal : planned.outputs)
    signal.format.channel_mask = passed_mask(instance, signal.format);
  if (instance.most_parts() > 1 && (planned.paced || instance.functions().design != nullptr)) {
    return diagnostics.error(
        node.position,
        instance.origin() +
            ": it offers parts, so it can have no live parameter, lag or change of rate");
  }
  nodes_[index] = std::move(planned);
}

/// Each node comes as early as it can.
void Plan::choose_pass(const GraphNode& node, PlannedNode& planned) const {
  std::size_t for_blocks = 0;
  std::size_t for_summaries = 0;
  for (const Connection& from : node.inputs) {
    std::size_t& latest = signal(from).format.is_summary() ? for_summaries : for_blocks;
    latest = std::max(latest, signal(from).first_pass);
  }
  planned.pass =
      planned.manner == Manner::streams ? std::max(for_blocks, for_summaries) : for_blocks;
  planned.concludes_after =
      planned.manner == Manner::once ? for_summaries : std::max(planned.pass + 1, for_summaries);
}

/// A pass runs the nodes that end a path in it, and all that lead to those from a source or from a
/// whole signal. So what a later pass needs again is computed again, and never kept.
void Plan::find_runs() {
  std::vector<bool> is_heard(nodes_.size());
  std::size_t passes = 1;
  for (const std::size_t index : graph_.order) {
    for (const Connection& from : graph_.nodes[index].inputs) is_heard[from.node] = true;
    passes = std::max({passes, nodes_[index].pass + 1, nodes_[index].concludes_after});
  }
  const std::vector receivers_first(graph_.order.rbegin(), graph_.order.rend());
  runs_.assign(passes, std::vector<bool>(nodes_.size()));
  for (std::size_t pass = 0; pass < passes; ++pass) {
    std::vector<bool>& runs = runs_[pass];
    for (const std::size_t index : receivers_first) {
      const PlannedNode& planned = nodes_[index];
      if (planned.manner == Manner::once) continue;
      if (planned.pass == pass && (planned.waits_for_end() || !is_heard[index])) runs[index] = true;
      if (!runs[index] || (planned.manner == Manner::whole && pass > planned.pass)) continue;
      for (const Connection& from : graph_.nodes[index].inputs) {
        if (!signal(from).format.is_summary()) runs[from.node] = true;
      }
    }
  }
  // A sink whose signal has no length takes that of the sources, so they are read in its pass.
  const Lengths lengths(*this);
  for (std::size_t sink = 0; sink < graph_.sinks.size(); ++sink) {
    const Signal& signal = sink_signal(sink);
    if (!lengths.is_endless(signal)) continue;
    for (const std::size_t source : graph_.sources)
      runs_[signal.first_pass][source] = nodes_[source].manner == Manner::streams;
  }
}

void Plan::time_outputs(const GraphNode& node, PlannedNode& planned) {
  const bool streams = planned.manner == Manner::streams;
  std::vector<Lateness> inputs;
  std::uint64_t finest_step = node.inputs.empty() ? 0 : unknown_length;
  for (const Connection& connection : node.inputs) {
    if (!streams || signal(connection).format.is_summary()) continue;
    inputs.push_back(signal(connection));
    finest_step = std::min(finest_step, signal(connection).length_step);
  }
  if (is_slow(planned.rate)) finest_step = 1;
  planned.input = joined(inputs);
  planned.paced = streams && is_paced(*planned.instance);

  for (const Output& output : planned.instance->outputs()) {
    Signal signal{planned.input, output.format, planned.instance->placement().max_frames,
                  signal_count_++};
    signal.format.rate = planned.manner == Manner::once ? 0 : shared_rate(output.format.rate);
    if (!streams || signal.format.is_summary()) {
      signal.latency = signal.padding = signal.room = 0;
      signal.first_pass = planned.concludes_after;
      planned.outputs.push_back(std::move(signal));
      continue;
    }
    signal.first_pass = planned.pass;
    if (!is_slow(output.format.rate)) {
      signal.length_step = static_cast<std::uint64_t>(
          std::ceil(static_cast<double>(finest_step) * output.format.rate / planned.rate));
    }
    if (planned.paced) {
      const Pace pace(planned.rate, output);
      signal.latency = signal.padding = pace.priming(planned.input.latency);
      signal.room = pace.room(signal.room);
    }
    signal.latency += output.timing.latency;
    planned.outputs.push_back(std::move(signal));
  }
}

/// Rates that differ only by rounding are made equal, so that their signals can join.
double Plan::shared_rate(double rate) {
  for (const double known : rates_) {
    if (std::abs(known - rate) <= 1e-14 * rate) return known;
  }
  return rates_.emplace_back(rate);
}

std::shared_ptr<const Settings> Plan::settings_for(const Instance& instance,
                                                   const std::vector<Argument>& arguments) const {
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (nodes_[i].instance.get() == &instance &&
        std::ranges::equal(arguments, graph_.nodes[i].arguments, &Argument::is_same))
      return nodes_[i].settings;
  }
  return nullptr;
}

std::vector<std::size_t> Plan::glide_to(const Graph& graph, Diagnostics& diagnostics,
                                        const Plan* earlier) {
  const std::optional<std::vector<std::size_t>> changed = live_difference(graph_, graph);
  if (!changed) throw std::logic_error("more than live parameters differ");
  std::map<std::size_t, std::shared_ptr<const Settings>> designed;
  for (const std::size_t node : *changed) {
    const Instance& instance = *nodes_[node].instance;
    const std::vector<Argument>& arguments = graph.nodes[node].arguments;
    if (earlier != nullptr) designed[node] = earlier->settings_for(instance, arguments);
    if (!designed[node]) designed[node] = instance.design(arguments, diagnostics);
  }
  diagnostics.throw_if_errors();
  for (const auto& [node, settings] : designed) {
    graph_.nodes[node].arguments = graph.nodes[node].arguments;
    nodes_[node].settings = settings;
  }
  graph_.description = graph.description;
  graph_.parameters = graph.parameters;
  graph_.making = graph.making;
  return *changed;
}

void Plan::delay_before_banks() {
  std::vector<std::size_t> readers(nodes_.size());
  for (const std::size_t index : graph_.order) {
    for (const Connection& from : graph_.nodes[index].inputs) ++readers[from.node];
  }
  for (const std::size_t index : graph_.order) {
    for (const Connection& from : graph_.nodes[index].inputs) {
      PlannedNode& bank = nodes_[from.node];
      // A change to a live parameter would meet other frames.
      if (readers[from.node] > 1 || bank.instance->slicing() != Slicing::offered || bank.paced ||
          bank.waits_for_end() || bank.instance->functions().design != nullptr ||
          graph_.nodes[from.node].inputs.empty())
        continue;
      const std::uint64_t delay = nodes_[index].delay_of(signal(from));
      bank.input.add_padding(delay);
      for (Signal& output : bank.outputs) output.add_padding(delay);
    }
  }
}

void Plan::design_again(std::size_t index) {
  PlannedNode& planned = nodes_[index];
  Placement placement = planned.instance->placement();
  placement.facilities = facilities_;
  Diagnostics diagnostics;
  PlannedNode again = design_node(std::move(placement), graph_.nodes[index], diagnostics);
  diagnostics.throw_if_errors();
  const auto is_same = [](const Output& a, const Output& b) {
    return a.format == b.format && a.timing.latency == b.timing.latency &&
           a.timing.lag == b.timing.lag;
  };
  if (!std::ranges::equal(again.instance->outputs(), planned.instance->outputs(), is_same) ||
      again.instance->takes_inputs_apart() != planned.instance->takes_inputs_apart() ||
      again.instance->most_parts() != planned.instance->most_parts()) {
    diagnostics.fatal(graph_.nodes[index].position,
                      again.instance->origin() +
                          ": its outputs are not as they were; if a file of it has changed, load "
                          "the graph again");
  }
  planned.settings = std::move(again.settings);
  planned.instance = std::move(again.instance);
}

std::uint64_t Plan::latency() const {
  std::uint64_t ticks = 0;
  for (std::size_t sink = 0; sink < graph_.sinks.size(); ++sink) {
    const Signal& signal = sink_signal(sink);
    ticks = std::max(ticks, clock_.ticks_for(signal.latency, signal.format.rate));
  }
  for (const PlannedNode& node : nodes_) {
    if (node.needs_length())
      ticks = std::max(ticks, clock_.ticks_for(node.input.latency, node.rate));
  }
  return ticks;
}

std::vector<Diagnostic> Plan::warnings() const {
  Diagnostics all;
  for (const std::size_t node : graph_.order) nodes_[node].repeat_warnings(all);
  return all.take();
}

}  // namespace earflow
