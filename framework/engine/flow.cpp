#include "engine/flow.hpp"

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <deque>
#include <optional>

#include "engine/stage_order.hpp"
#include "system/processors.hpp"

namespace earflow {

namespace flow = tbb::flow;

struct Flow::Network {
  using Node = flow::continue_node<flow::continue_msg>;

  Network(const Schedule& schedule, std::size_t slot_count, unsigned threads, Stages work)
      : stages(std::move(work)), slots(slot_count), arena(static_cast<int>(threads)) {
    if (threads > allowed_processors()) {
      more_workers.emplace(tbb::global_control::max_allowed_parallelism, threads);
    }
    arena.execute([&] { graph.emplace(); });  // A graph stays in the arena that it was made in.
    add_nodes(schedule.tasks.size());
    for (std::size_t slot = 0; slot < slots; ++slot) add_edges(schedule, slot);

    // At the start no stage has a slot before it to wait for, and every slot is free.
    for (std::size_t task = 0; task < schedule.tasks.size(); ++task) compute(task, 0).try_put({});
    drains[0].try_put({});
    for (std::size_t slot = 1; slot < slots; ++slot) fills[slot].try_put({});
  }

  Node& compute(std::size_t task, std::size_t slot) { return computes[task * slots + slot]; }

  void add_nodes(std::size_t tasks) {
    for (std::size_t slot = 0; slot < slots; ++slot) {
      filled.emplace_back(*graph);
      fills.emplace_back(*graph, [this, slot](flow::continue_msg message) {
        order.enter(&fills[slot]);
        const bool goes_on = stages.fill(slot);
        order.leave(&filled[slot]);
        if (goes_on) {
          filled[slot].try_put(message);
        } else {
          waiting = slot;
        }
      });
      drains.emplace_back(*graph, [this, slot](flow::continue_msg) {
        order.enter(&drains[slot]);
        stages.drain(slot);
        order.leave(&drains[slot]);
      });
    }
    for (std::size_t index = 0; index < tasks * slots; ++index) {
      computes.emplace_back(*graph, [this, index](flow::continue_msg) {
        order.enter(&computes[index]);
        stages.compute(index / slots, index % slots);
        order.leave(&computes[index]);
      });
    }
  }

  template <class Sender>
  void add_edge(Sender& from, Node& to) {
    flow::make_edge(from, to);
    order.add_edge(&from, &to);
  }

  void add_edges(const Schedule& schedule, std::size_t slot) {
    const std::size_t next = (slot + 1) % slots;
    // A thread goes on with the last successor that it made ready. So the edges within a parcel
    // come last, and a parcel tends to stay on one core.
    add_edge(filled[slot], fills[next]);
    for (std::size_t task = 0; task < schedule.tasks.size(); ++task) {
      const std::vector<std::size_t>& after = schedule.tasks[task].after;
      if (after.empty()) add_edge(filled[slot], compute(task, slot));
      for (const std::size_t earlier : after) {
        add_edge(compute(earlier, slot), compute(task, slot));
      }
      add_edge(compute(task, slot), compute(task, next));
      add_edge(compute(task, slot), drains[slot]);
    }
    add_edge(drains[slot], drains[next]);
    add_edge(drains[slot], fills[slot]);
  }

  Stages stages;
  StageOrder order;
  std::size_t slots;
  std::size_t waiting = 0;  // The slot to fill first.
  std::optional<tbb::global_control> more_workers;
  tbb::task_arena arena;
  std::optional<flow::graph> graph;
  std::deque<flow::broadcast_node<flow::continue_msg>> filled;
  std::deque<Node> fills;
  std::deque<Node> computes;
  std::deque<Node> drains;
};

Flow::Flow(const Schedule& schedule, std::size_t slots, unsigned threads, Stages stages)
    : network_(std::make_unique<Network>(schedule, slots, threads, std::move(stages))) {}

Flow::~Flow() = default;

void Flow::run() {
  network_->order.start();
  network_->arena.execute([&] {
    // A fill waits for two messages: from the fill before it, and from its slot's drain. To start
    // the graph, both are sent by hand.
    Network::Node& first = network_->fills[network_->waiting];
    first.try_put({});
    first.try_put({});
    network_->graph->wait_for_all();
  });
  network_->order.finish();
}

}  // namespace earflow
