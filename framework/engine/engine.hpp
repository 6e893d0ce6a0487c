#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "engine/flow.hpp"
#include "engine/holdings.hpp"
#include "engine/parcel.hpp"
#include "engine/plan.hpp"
#include "engine/schedule.hpp"
#include "engine/step.hpp"

namespace earflow {

struct EngineOptions {
  unsigned threads = 1;
  /// How many ticks a parcel must hold, for a caller that waits for each. With 0 the engine
  /// streams: it picks a size, and with several threads keeps a few parcels in flight.
  std::uint64_t parcel_ticks = 0;
  /// For each sink, whether its samples are only measured. Sinks past the end are kept.
  std::vector<bool> discarded = {};
  bool profile = false;      ///< Time each node, which itself takes a little time.
  bool watch_finite = true;  ///< Fail when a node gives a NaN or an infinity. See Step::watch.
  /// In place of that, a Runner silences and counts those that enter or leave the graph.
  bool mute_not_finite = false;

  bool operator==(const EngineOptions&) const = default;
};

/// Runs a plan. It allocates all its buffers when it is made.
class Engine {
 public:
  /// Throws a GraphError if the buffers would be over the plan's budget.
  Engine(Plan plan, const EngineOptions& options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  const Plan& plan() const { return plan_; }

  /// The most ticks that a parcel holds.
  std::uint64_t parcel_ticks() const { return parcels_[0].capacity; }

  /// Takes parcels from `feed` until it says stop. The next call goes on where this one ended.
  /// With one thread it runs on the caller's alone, and neither allocates nor locks.
  /// After it has thrown, the engine needs a reset.
  void run(Feed& feed);

  /// As Plan::glide_to, from the next parcel on. Safe while another thread runs the engine.
  void glide_to(const Graph& graph, Diagnostics& diagnostics, const Plan* earlier = nullptr);
  bool has_glided() const { return epoch_ > 0; }

  const Holdings& holdings() const { return holdings_; }
  /// Brings every summary up to the input so far. It neither allocates nor locks.
  void summarise();
  /// Once so many passes are over: tells the nodes that their input has ended, and makes the
  /// summaries and whole signals that are due. `poll` is called in long work, and may throw.
  void conclude(std::size_t passes, const Lengths& lengths, const std::function<void()>& poll,
                Diagnostics& diagnostics);
  void release_whole_signals() { holdings_.release_whole_signals(); }

  struct Profile {
    std::vector<double> node_seconds;      ///< Summed over channels and threads.
    std::vector<std::size_t> node_slices;  ///< 1 for a node that runs whole.
    double fill_seconds;
    double drain_seconds;
  };
  /// All zero unless EngineOptions::profile is set.
  Profile profile() const;

  /// Back to tick 0 of a pass, with every node at rest. The designs are kept, and so is what is
  /// held. With one thread it allocates and locks only for nodes that cannot `clear`, and another
  /// thread may glide meanwhile. With a `seed` for pass 0, what nodes draw at random follows from
  /// that and their names, so that two parts of a graph can draw the same.
  void reset(std::size_t pass = 0, std::optional<std::uint64_t> seed = {});

 private:
  /// A node or one of its slices, with the state of this engine's run.
  struct Running {
    Slice design;
    RunningNode state;
    SettingsChain settings = {};
  };

  void start_nodes(const Slices& slices);
  void allocate(const EngineOptions& options);
  void add_steps();
  void start(std::size_t pass);
  void give_seeds();
  void start_flow();
  bool fill(std::size_t slot);
  void compute(std::size_t task, std::size_t slot);
  void drain(std::size_t slot);

  Plan plan_;
  Reservation memory_;
  std::vector<std::vector<Running>> running_;  // For each node: itself, or its slices.
  std::optional<std::uint64_t> seed_;          // Of this run, once a node has needed it.
  Holdings holdings_;
  Lengths endless_;
  unsigned threads_;
  bool profiling_;
  bool watched_;
  bool streams_;
  double fill_seconds_ = 0;
  double drain_seconds_ = 0;
  Schedule schedule_;
  std::size_t blocks_per_parcel_ = 1;
  Samples local_wires_;
  Samples crossing_wires_;
  std::vector<Parcel> parcels_;
  std::atomic<std::uint64_t> epoch_ = 0;
  std::atomic<std::uint64_t> finished_epoch_ = 0;
  std::deque<std::deque<Step>> tasks_;
  std::vector<std::vector<Step*>> steps_of_node_;
  std::unique_ptr<Flow> flow_;
  Feed* feed_ = nullptr;
  std::uint64_t now_ = 0;
};

}  // namespace earflow
