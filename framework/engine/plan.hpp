#pragma once

#include <earflow/format.hpp>

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/memory.hpp"
#include "engine/clock.hpp"
#include "engine/timing.hpp"
#include "graph/graph.hpp"
#include "plugin/instance.hpp"
#include "system/budget.hpp"

namespace earflow {

/// With 64 bands such a block takes 32 KiB, and so fits the L1 cache.
inline constexpr std::uint32_t default_block_frames = 128;
inline constexpr double default_rate = 48000;
inline constexpr std::uint64_t unknown_length = std::numeric_limits<std::uint64_t>::max();

class Plan;

struct PlanOptions {
  Facilities facilities;
  std::uint32_t block_frames = default_block_frames;  ///< In ticks of the clock.
  double rate_without_sources = default_rate;
  /// A plan for another version of the same loaded graph. Nodes that are as they were there are
  /// not designed again.
  const Plan* earlier = nullptr;
};

/// What one output port carries. Its lateness is counted all the way from the sources.
struct Signal : Lateness {
  Format format;
  std::uint64_t room = 0;  ///< The most frames that the node may write in one call.
  std::size_t index = 0;   ///< Among all the signals of the plan.
  /// For audio that was made of a slow signal: how many frames each slow frame became. A mask at
  /// 100 Hz that is brought to 48 kHz has 480.
  std::uint64_t length_step = 0;
  std::size_t first_pass = 0;  ///< The first pass over the input in which it is there.

  /// The size of the queue behind a paced node. It holds the priming, the frames of one call, and
  /// those of the call before that are not yet let out.
  std::uint64_t queue_frames() const { return padding + 2 * room; }
};

/// How a node is called.
enum class Manner {
  streams,  ///< Block by block.
  once,     ///< For one frame, since all that it gets are summaries.
  whole,    ///< For all of its input, which is gathered for it.
};

struct PlannedNode {
  std::shared_ptr<const Instance> instance;
  std::shared_ptr<const Settings> settings;
  Manner manner = Manner::streams;
  /// The pass in which it takes its input, unless it is called once.
  std::size_t pass = 0;
  /// How many passes are over when it gives its summaries or its whole outputs, and hears of its
  /// input's end.
  std::size_t concludes_after = 0;
  double rate = 0;     ///< Of its inputs or, without any, of its outputs. 0 unless it streams.
  Lateness input;      ///< Of its inputs, once they are joined.
  bool paced = false;  ///< See is_paced.
  std::vector<Signal> outputs;

  /// How many frames pass before it is first called: all the padding, which is no signal. A paced
  /// node waits for time 0, so that its frames line up with the signal's.
  std::uint64_t first_frame() const { return paced ? input.latency : input.padding; }
  /// By how many frames one of its inputs is delayed to meet the latest.
  std::uint64_t delay_of(const Signal& signal) const {
    return manner != Manner::streams || signal.format.is_summary() ? 0
                                                                   : input.latency - signal.latency;
  }
  /// Whether one of its outputs is kept in memory, and so outlasts a pass.
  bool holds(const Signal& output) const {
    return manner == Manner::whole || output.format.is_summary();
  }
  /// Whether what it gives stands for all of its input, which must therefore have a length.
  bool needs_length() const {
    return manner == Manner::whole || instance->placement().type->summary.summarise != nullptr;
  }
  /// Whether it must get all of its input, even where no sink needs that much.
  bool waits_for_end() const {
    return needs_length() || instance->lead() || instance->placement().type->end.finish != nullptr;
  }

  std::uint64_t tail(std::uint32_t port) const {
    const auto live = settings->tails.find(port);
    return live != settings->tails.end() ? live->second : instance->outputs()[port].timing.tail;
  }

  /// What it said while it was prepared, and while its settings were designed.
  std::vector<Finding> report() const {
    std::vector<Finding> all = instance->report();
    all.insert(all.end(), settings->report.begin(), settings->report.end());
    return all;
  }
  void repeat_warnings(Diagnostics& diagnostics) const {
    diagnostics.repeat(instance->warnings());
    diagnostics.repeat(settings->warnings);
  }
};

/// A graph with every node prepared for given inputs, and every format and latency known. Copies
/// share the designs.
class Plan {
 public:
  /// `source_formats` has one format for each of `graph.sources`. Throws a GraphError.
  Plan(Graph graph, std::span<const Format> source_formats, const PlanOptions& options,
       Diagnostics& diagnostics);

  const Graph& graph() const { return graph_; }
  const PlannedNode& node(std::size_t index) const { return nodes_[index]; }
  const Clock& clock() const { return clock_; }
  std::uint32_t block_frames() const { return block_frames_; }
  const SharedBudget& budget() const { return facilities_.budget; }
  const Facilities& facilities() const { return facilities_; }

  std::size_t signal_count() const { return signal_count_; }
  const Signal& signal(const Connection& from) const {
    return nodes_[from.node].outputs[from.output];
  }
  const Format& source_format(std::size_t source) const { return source_formats_[source]; }
  const Signal& sink_signal(std::size_t sink) const {
    return signal(graph_.nodes[graph_.sinks[sink]].inputs[0]);
  }
  /// That of the latest sink or summary, in ticks.
  std::uint64_t latency() const;
  /// How often the graph goes over its input.
  std::size_t passes() const { return runs_.size(); }
  /// Whether a node takes or gives blocks in a pass.
  bool runs(std::size_t node, std::size_t pass) const { return runs_[pass][node]; }
  /// Those of the nodes' present designs.
  std::vector<Diagnostic> warnings() const;

  /// Designs new settings for a graph that differs only in live parameters, and returns the nodes
  /// that change. Throws a GraphError, with nothing changed, if any refuses. Touches nothing that
  /// the audio thread reads. Settings that `earlier` has for the same design are taken over.
  std::vector<std::size_t> glide_to(const Graph& graph, Diagnostics& diagnostics,
                                    const Plan* earlier = nullptr);

  /// Where only one node reads a bank, and delays it to meet a later input, this delays the bank's
  /// input instead. That is one band to keep in place of many, and no sample changes.
  void delay_before_banks();
  /// Gives a node a design of its own, for one that cannot share. Throws a GraphError.
  void design_again(std::size_t index);
  /// What is made from here on counts against this.
  void use_budget(SharedBudget budget) { facilities_.budget = std::move(budget); }

 private:
  using NodesByName = std::unordered_map<std::string_view, std::size_t>;

  void prepare(std::size_t index, const Format& endpoint, const Plan* earlier,
               const NodesByName& earlier_nodes, Diagnostics& diagnostics);
  Manner manner_of(const GraphNode& node, const Format& endpoint) const;
  bool gather_inputs(const GraphNode& node, Placement& placement, Diagnostics& diagnostics) const;
  bool fit_block(const GraphNode& node, double rate, Placement& placement,
                 Diagnostics& diagnostics) const;
  void choose_pass(const GraphNode& node, PlannedNode& planned) const;
  void find_runs();
  void time_outputs(const GraphNode& node, PlannedNode& planned);
  double shared_rate(double rate);
  /// Null unless a node of this plan has that very design, with these arguments.
  std::shared_ptr<const Settings> settings_for(const Instance& instance,
                                               const std::vector<Argument>& arguments) const;

  Graph graph_;
  std::uint32_t block_frames_;
  double graph_rate_;
  Facilities facilities_;
  Clock clock_;
  std::vector<double> rates_;
  std::vector<Format> source_formats_;
  std::vector<PlannedNode> nodes_;
  std::vector<std::vector<bool>> runs_;  // Passes x nodes.
  std::size_t signal_count_ = 0;
};

}  // namespace earflow
