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

/// Lists the calls of a plan in running order, and adds their wires to a schedule.
class CallLister {
 public:
  CallLister(const Plan& plan, const Slices& slices, Schedule& schedule)
      : plan_(plan),
        slices_(slices),
        schedule_(schedule),
        whole_(plan.graph().nodes.size()),
        sliced_(plan.graph().nodes.size()) {}

  std::vector<Call> list(unsigned threads) {
    std::vector<Call> calls;
    for (const std::size_t node : plan_.graph().order) {
      add_wires(node);
      const Instance& instance = *plan_.node(node).instance;
      const std::uint32_t channels = instance.separate_channels();
      const std::uint32_t turns = is_sliced(node)
                                      ? static_cast<std::uint32_t>(slices_[node].size())
                                      : std::clamp(threads / channels, 1U, instance.most_parts());
      schedule_.most_turns = std::max(schedule_.most_turns, turns);
      for (std::uint32_t channel = 0; channel < channels; ++channel) {
        for (std::uint32_t turn = 0; turn < turns; ++turn)
          calls.push_back(connected({node, channel, turn, turns, is_sliced(node)}));
      }
    }
    return calls;
  }

 private:
  using Ports = std::vector<Schedule::Wires>;

  bool is_sliced(std::size_t node) const { return node < slices_.size() && !slices_[node].empty(); }

  bool is_read_whole(std::size_t node, std::size_t port) const {
    return std::ranges::any_of(plan_.graph().order, [&](std::size_t reader) {
      return !is_sliced(reader) &&
             std::ranges::any_of(plan_.graph().nodes[reader].inputs, [&](const Connection& from) {
               return from.node == node && from.output == port;
             });
    });
  }

  Schedule::Wires new_wires(const Format& format, BandRange bands) {
    const std::size_t frames = plan_.clock().most_frames(plan_.block_frames(), format.rate);
    Schedule::Wires wires(format.channels);
    std::iota(wires.begin(), wires.end(), schedule_.wires.size());
    schedule_.wires.insert(schedule_.wires.end(), wires.size(),
                           {bands, Samples::whole_lines(frames * bands.count)});
    return wires;
  }

  void add_wires(std::size_t node) {
    if (is_sliced(node)) sliced_[node].resize(slices_[node].size());
    for (const Signal& signal : plan_.node(node).outputs) {
      const bool is_needed = !is_sliced(node) || is_read_whole(node, whole_[node].size());
      whole_[node].push_back(is_needed ? new_wires(signal.format, {0, signal.format.bands})
                                       : Schedule::Wires{});
      for (std::size_t i = 0; i < sliced_[node].size(); ++i)
        sliced_[node][i].push_back(new_wires(signal.format, slices_[node][i].bands));
    }
  }

  Call connected(Call call) const {
    const auto own = [&](const Schedule::Wires& all, bool is_apart) {
      return is_apart && all.size() > 1 ? Schedule::Wires{all[call.channel]} : all;
    };
    const auto ports_of = [&](std::size_t node) -> const Ports& {
      return call.is_slice && is_sliced(node) ? sliced_[node][call.turn] : whole_[node];
    };
    const GraphNode& node = plan_.graph().nodes[call.node];
    const bool takes_apart = plan_.node(call.node).instance->takes_inputs_apart();
    for (const Connection& from : node.inputs)
      call.inputs.push_back(own(ports_of(from.node)[from.output], takes_apart));
    for (std::size_t port = 0; port < whole_[call.node].size(); ++port) {
      call.outputs.push_back(own(ports_of(call.node)[port], node.type->per_channel));
      if (call.is_slice)
        call.rejoined.push_back(own(whole_[call.node][port], node.type->per_channel));
    }
    return call;
  }

  const Plan& plan_;
  const Slices& slices_;
  Schedule& schedule_;
  std::vector<Ports> whole_;                // For each node.
  std::vector<std::vector<Ports>> sliced_;  // For each node and slice.
};

using Senders = std::vector<std::vector<std::size_t>>;

/// For each call, those that must come first: the last writer of each wire that it reads, and the
/// turn before its own. A part need not wait for its inputs again, since the first part has.
Senders find_senders(const std::vector<Call>& calls, std::size_t wire_count) {
  std::vector<std::size_t> writer(wire_count);
  Senders senders(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    for_each_wire(calls[i].outputs, [&](std::size_t wire) { writer[wire] = i; });
    for_each_wire(calls[i].rejoined, [&](std::size_t wire) { writer[wire] = i; });
    if (calls[i].turn == 0 || calls[i].is_slice)
      for_each_wire(calls[i].inputs, [&](std::size_t wire) { senders[i].push_back(writer[wire]); });
    if (calls[i].turn > 0) senders[i].push_back(i - 1);
    sort_unique(senders[i]);
  }
  return senders;
}

/// For each call, the first call of its task.
///
/// A whole node joins its sender if that is its only one, and it is that one's only receiver. A
/// slice joins all the senders of the same bands, so that its wires stay in one core's cache. But
/// in bank -> sum -> compressor.key with bank -> compressor, that task would wait for the sum, and
/// the sum for the task. So slices join only if the bands were rejoined equally often on the way to
/// them.
std::vector<std::size_t> find_leaders(const std::vector<Call>& calls, const Senders& senders) {
  std::vector<std::size_t> receiver_count(calls.size());
  std::vector<std::size_t> rejoinings(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    for (const std::size_t sender : senders[i]) {
      ++receiver_count[sender];
      const bool is_rejoined = calls[sender].is_slice && !calls[i].is_slice;
      rejoinings[i] = std::max(rejoinings[i], rejoinings[sender] + (is_rejoined ? 1 : 0));
    }
  }

  std::vector<std::size_t> leaders(calls.size());
  std::vector<std::size_t> chain_length(calls.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](std::size_t call) {
    while (leaders[call] != call) call = leaders[call] = leaders[leaders[call]];
    return call;
  };
  for (std::size_t i = 0; i < calls.size(); ++i) {
    for (const std::size_t sender : senders[i]) {
      if (calls[sender].is_slice != calls[i].is_slice) continue;
      chain_length[i] = (chain_length[sender] + 1) % most_calls_in_a_task;
      const bool joins = calls[i].is_slice ? calls[sender].turn == calls[i].turn &&
                                                 rejoinings[sender] == rejoinings[i]
                                           : calls[i].turn == 0 && senders[i].size() == 1 &&
                                                 receiver_count[sender] == 1 && chain_length[i] > 0;
      if (!joins) continue;
      const std::size_t own = leader_of(i);
      const std::size_t other = leader_of(sender);
      leaders[std::max(own, other)] = std::min(own, other);
    }
  }
  for (std::size_t i = 0; i < calls.size(); ++i) leaders[i] = leader_of(i);
  return leaders;
}

void group_into_tasks(std::vector<Call> calls, Schedule& schedule) {
  const Senders senders = find_senders(calls, schedule.wires.size());
  const std::vector<std::size_t> leaders = find_leaders(calls, senders);
  std::vector<std::size_t> task_of(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    if (leaders[i] == i) schedule.tasks.emplace_back();
    task_of[i] = leaders[i] == i ? schedule.tasks.size() - 1 : task_of[leaders[i]];
    Schedule::Task& task = schedule.tasks[task_of[i]];
    for (const std::size_t sender : senders[i]) {
      if (task_of[sender] != task_of[i]) task.after.push_back(task_of[sender]);
    }
    task.calls.push_back(std::move(calls[i]));
  }
  for (Schedule::Task& task : schedule.tasks) sort_unique(task.after);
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
        schedule.wires[wire].crosses_tasks |= call.turn > 0 && !call.is_slice;
      });
      for_each_wire(call.rejoined,
                    [&](std::size_t wire) { schedule.wires[wire].crosses_tasks = true; });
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
      const bool has_own_outputs = call.turn == 0 || call.is_slice;
      if (has_own_outputs) for_each_wire(call.outputs, place);
      if (call.turn == 0) for_each_wire(call.rejoined, place);
      for_each_wire(call.inputs, release);
      if (has_own_outputs) for_each_wire(call.outputs, release);
    }
    if (threads > 1) schedule.local_floats += floats_between_tasks;
  }
}

}  // namespace

Schedule make_schedule(const Plan& plan, unsigned threads, const Slices& slices, bool pipelined) {
  Schedule schedule;
  group_into_tasks(CallLister(plan, slices, schedule).list(pipelined ? threads : 1), schedule);
  if (threads == 1) merge_tasks(schedule);
  place_wires(schedule, threads);
  return schedule;
}

}  // namespace earflow
