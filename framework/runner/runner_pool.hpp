#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "runner/runner.hpp"

namespace earflow {

/// Designs a graph once for each kind of input, and keeps runners for the next call. Any number of
/// threads may use it.
class RunnerPool {
 public:
  /// What a design is for.
  struct Need {
    const Graph& graph;
    std::vector<Format> inputs;
    double rate_without_sources = default_rate;
  };

  /// Gives the runner back when it ends, so its parameters must stay as they are.
  using Lease = std::unique_ptr<Runner, std::function<void(Runner*)>>;

  /// `facilities` is asked for each design and each further runner, which may so get a budget of
  /// their own. Only the latest `most_designs` are kept.
  RunnerPool(std::function<Facilities()> facilities, std::uint32_t block_frames,
             std::size_t most_designs)
      : facilities_(std::move(facilities)),
        block_frames_(block_frames),
        most_designs_(most_designs) {}

  /// Both throw a GraphError. `take` gives a design's warnings only the first time.
  Plan plan(const Need& need);
  Lease take(const Need& need, const EngineOptions& options, Diagnostics& diagnostics);

  /// Frees all that is not in use.
  void clear();

 private:
  struct Design;

  /// With its plan made.
  std::shared_ptr<Design> design_for(const Need& need);
  Plan copy_of(Design& design) const;

  std::function<Facilities()> facilities_;
  std::uint32_t block_frames_;
  std::size_t most_designs_;
  std::mutex mutex_;
  std::list<std::shared_ptr<Design>> designs_;  // The latest first.
};

}  // namespace earflow
