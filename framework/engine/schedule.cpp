#include "engine/schedule.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace earflow {
namespace {

using Call = Schedule::Call;

/// A gap between the buffers of two tasks. A core prefetches past the end of its own buffers, and
/// without the gap would take cache lines away from the core that runs the next task.
constexpr std::size_t floats_between_tasks = 2048;
/// A task's nodes should stay in cache from one block to the next.
constexpr std::size_t most_calls_in_a_task = 128;

template <class Action>
void for_each_wire(const std::vector<Schedule::Wires>& groups, Action action) {
  for (const Schedule::Wires& group : groups) std::for_each(group.begin(), group.end(), action);
}

void sort_unique(std::vector<std::size_t>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Every call in running order. Adds their wires to `schedule`.
std::vector<Call> list_calls(const Plan& plan, unsigned threads, Schedule& schedule) {
  const Graph& graph = plan.graph();
  std::vector<std::vector<Schedule::Wires>> ports(graph.nodes.size());
  std::vector<Call> calls;
  for (const std::size_t index : graph.order) {
    const PlannedNode& planned = plan.node(index);
    for (const Signal& signal : planned.outputs) {
      const std::size_t frames = plan.clock().most_frames(plan.block_frames(), signal.format.rate);
      Schedule::Wires& wires = ports[index].emplace_back(signal.format.channels);
      std::iota(wires.begin(), wires.end(), schedule.wires.size());
      schedule.wires.insert(schedule.wires.end(), wires.size(),
                            {Samples::whole_lines(frames * signal.format.bands)});
    }
    const std::uint32_t channels = planned.instance->separate_channels();
    const std::uint32_t parts = std::clamp(threads / channels, 1U, planned.instance->most_parts());
    schedule.most_parts = std::max(schedule.most_parts, parts);
    for (std::uint32_t channel = 0; channel < channels; ++channel) {
      const auto share = [&](const Schedule::Wires& all, bool is_apart) {
        return is_apart ? Schedule::Wires{all[all.size() == 1 ? 0 : channel]} : all;
      };
      Call call{index, channel, 0, parts, {}, {}};
      for (const Connection& from : graph.nodes[index].inputs) {
        call.inputs.push_back(
            share(ports[from.node][from.output], planned.instance->takes_inputs_apart()));
      }
      for (const Schedule::Wires& wires : ports[index])
        call.outputs.push_back(share(wires, graph.nodes[index].type->per_channel));
      for (; call.part < parts; ++call.part) calls.push_back(call);
    }
  }
  return calls;
}

/// A call joins the task of the call that feeds it, if that is its only sender and it is that one's
/// only receiver. Each part of a split node after the first starts a task of its own, which waits
/// only for the part before it.
void group_into_tasks(std::vector<Call> calls, Schedule& schedule) {
  std::vector<std::size_t> writer(schedule.wires.size());
  std::vector<std::vector<std::size_t>> senders(calls.size());
  std::vector<std::size_t> receiver_count(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    for_each_wire(calls[i].outputs, [&](std::size_t wire) { writer[wire] = i; });
    for_each_wire(calls[i].inputs, [&](std::size_t wire) { senders[i].push_back(writer[wire]); });
    if (calls[i].part > 0) senders[i] = {i - 1};
    sort_unique(senders[i]);
    for (const std::size_t sender : senders[i]) ++receiver_count[sender];
  }

  std::vector<std::size_t> task_of(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    if (calls[i].part == 0 && senders[i].size() == 1 && receiver_count[senders[i][0]] == 1 &&
        schedule.tasks[task_of[senders[i][0]]].calls.size() < most_calls_in_a_task) {
      task_of[i] = task_of[senders[i][0]];
    } else {
      task_of[i] = schedule.tasks.size();
      Schedule::Task& task = schedule.tasks.emplace_back();
      for (const std::size_t sender : senders[i]) task.after.push_back(task_of[sender]);
      sort_unique(task.after);
    }
    schedule.tasks[task_of[i]].calls.push_back(std::move(calls[i]));
  }
}

/// Keeps each channel's calls together, so that a signal is used while it is still in cache.
void merge_tasks(Schedule& schedule) {
  std::vector<Schedule::Task> merged(1);
  for (Schedule::Task& task : schedule.tasks) {
    if (merged.back().calls.size() + task.calls.size() > most_calls_in_a_task)
      merged.emplace_back();
    std::move(task.calls.begin(), task.calls.end(), std::back_inserter(merged.back().calls));
  }
  schedule.tasks = std::move(merged);
}

void place_wires(Schedule& schedule, unsigned threads) {
  std::vector<const Schedule::Task*> home(schedule.wires.size());
  std::vector<std::size_t> uses_left(schedule.wires.size(), 1);  // The writer is one.
  for (const Schedule::Task& task : schedule.tasks) {
    for (const Call& call : task.calls) {
      for_each_wire(call.outputs, [&](std::size_t wire) {
        home[wire] = &task;
        schedule.wires[wire].crosses_tasks |= call.part > 0;
      });
      for_each_wire(call.inputs, [&](std::size_t wire) {
        ++uses_left[wire];
        if (home[wire] != &task) schedule.wires[wire].crosses_tasks = true;
      });
    }
  }

  for (const Schedule::Task& task : schedule.tasks) {
    std::map<std::size_t, std::vector<std::size_t>> free_by_size;
    const auto place = [&](std::size_t index) {
      Schedule::Wire& wire = schedule.wires[index];
      std::vector<std::size_t>& free = free_by_size[wire.floats];
      if (wire.crosses_tasks || free.empty()) {
        std::size_t& end = wire.crosses_tasks ? schedule.crossing_floats : schedule.local_floats;
        wire.offset = std::exchange(end, end + wire.floats);
      } else {
        wire.offset = free.back();
        free.pop_back();
      }
    };
    const auto release = [&](std::size_t index) {
      const Schedule::Wire& wire = schedule.wires[index];
      if (--uses_left[index] == 0 && !wire.crosses_tasks) {
        free_by_size[wire.floats].push_back(wire.offset);
      }
    };
    for (const Call& call : task.calls) {
      if (call.part == 0) for_each_wire(call.outputs, place);
      for_each_wire(call.inputs, release);
      if (call.part == 0) for_each_wire(call.outputs, release);
    }
    if (threads > 1) schedule.local_floats += floats_between_tasks;
  }
}

}  // namespace

Schedule make_schedule(const Plan& plan, unsigned threads, bool pipelined) {
  Schedule schedule;
  group_into_tasks(list_calls(plan, pipelined ? threads : 1, schedule), schedule);
  if (threads == 1) merge_tasks(schedule);
  place_wires(schedule, threads);
  return schedule;
}

}  // namespace earflow
