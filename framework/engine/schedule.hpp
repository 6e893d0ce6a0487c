// Cuts a plan into tasks and lays out its buffers. Pure bookkeeping: nothing here runs a node.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/plan.hpp"
#include "engine/slices.hpp"

namespace earflow {

struct Schedule {
  /// One channel of one output port, or a slice of that.
  struct Wire {
    BandRange bands;
    std::size_t floats = 0;  ///< For one block, in whole cache lines.
    /// A wire between tasks keeps every block that is in flight. One inside a task holds a single
    /// block, in memory that later wires of the task use again, and so stays in cache.
    bool crosses_tasks = false;
    std::size_t offset = 0;  ///< Into the memory for its kind of wire, in floats.
  };
  using Wires = std::vector<std::size_t>;

  /// One call of a node's `process` per block.
  struct Call {
    std::size_t node = 0;
    std::uint32_t channel = 0;  ///< 0 unless the node takes channels apart.
    /// The calls that share one channel of a node, as its parts or its slices, take turns.
    std::uint32_t turn = 0;
    std::uint32_t turns = 1;
    bool is_slice = false;
    std::vector<Wires> inputs = {};   ///< For each connection, the wires of its channels.
    std::vector<Wires> outputs = {};  ///< For each port.
    /// For each port of a slice: the wires of all bands that it is copied into, or none if only
    /// slices read it.
    std::vector<Wires> rejoined = {};
  };

  /// Calls that one thread makes in a row, block by block.
  struct Task {
    std::vector<Call> calls;
    std::vector<std::size_t> after;  ///< The tasks that must have done a parcel before this one.
  };

  std::vector<Wire> wires;
  std::vector<Task> tasks;
  std::size_t local_floats = 0;
  std::size_t crossing_floats = 0;  ///< For each block in flight.
  std::uint32_t most_turns = 1;
};

/// With several threads, a task is an unbranched run of nodes on one channel, or connected nodes on
/// one slice. With one thread, the tasks are few and run in their order. `pipelined` says that
/// several parcels are in flight. Then, if there are more threads than channels, nodes that are not
/// sliced are split into parts.
Schedule make_schedule(const Plan& plan, unsigned threads, const Slices& slices = {},
                       bool pipelined = true);

}  // namespace earflow
