#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "engine/schedule.hpp"

namespace earflow {

/// A oneTBB flow graph that takes a fixed number of slots round and round: fill, tasks, drain.
///
/// It has a node for each stage and slot, which waits for the stages that it reads from and for
/// its own stage of the slot before. So every stage sees the slots in order, while stages, and
/// tasks that do not depend on each other, overlap.
class Flow {
 public:
  struct Stages {
    std::function<bool(std::size_t slot)> fill;  ///< False ends the run.
    std::function<void(std::size_t task, std::size_t slot)> compute;
    std::function<void(std::size_t slot)> drain;
  };

  Flow(const Schedule& schedule, std::size_t slots, unsigned threads, Stages stages);
  ~Flow();

  /// Returns when `fill` has said stop and all is drained, and can then be called again. Throws
  /// what a stage threw, after which the flow is spent.
  void run();

 private:
  struct Network;
  std::unique_ptr<Network> network_;
};

}  // namespace earflow
