// Cuts a plan into tasks and lays out its buffers. Pure bookkeeping: nothing here runs a node.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

struct Schedule {
  /// One channel of one output port.
  struct Wire {
    std::size_t floats = 0;  ///< For one block, in whole cache lines.
    /// A wire between tasks keeps every block that is in flight. One inside a task holds a single
    /// block, in memory that later wires of the task use again, and so stays in cache.
    bool crosses_tasks = false;
    std::size_t offset = 0;  ///< Into the memory for its kind of wire, in floats.
  };
  using Wires = std::vector<std::size_t>;

  /// One call of a node's `process` per block.
  struct Call {
    std::size_t node;
    std::uint32_t channel;  ///< 0 unless the node takes channels apart.
    std::uint32_t part;
    std::uint32_t parts;
    std::vector<Wires> inputs;   ///< For each connection, the wires of its channels.
    std::vector<Wires> outputs;  ///< For each port.
  };

  /// Calls that one thread makes in a row, block by block.
  struct Task {
    std::vector<Call> calls;
    std::vector<std::size_t> after;  ///< Earlier tasks whose wires it reads.
  };

  std::vector<Wire> wires;
  std::vector<Task> tasks;
  std::size_t local_floats = 0;
  std::size_t crossing_floats = 0;  ///< For each block in flight.
  std::uint32_t most_parts = 1;
};

/// With several threads, each unbranched run of nodes on one channel is a task. With one thread,
/// the tasks are few and run in their order. `pipelined` says that several parcels are in flight.
/// Then, if there are more threads than channels, nodes are split into parts for them.
Schedule make_schedule(const Plan& plan, unsigned threads, bool pipelined = true);

}  // namespace earflow
