#include "engine/engine.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "base/denormals.hpp"
#include "engine/conclusion.hpp"
#include "system/random_number.hpp"

namespace earflow {
namespace {

// A streamed parcel is long enough for a hand-over between threads to cost next to nothing, and
// small enough for those in flight to stay in the last-level cache.
constexpr double streamed_ticks = 16384;
constexpr double streamed_bytes = 1 << 20;
constexpr std::size_t streamed_slots = 4;
// Where parts or slices take turns, all bands go through a parcel, which should stay in the core's
// own cache until they are read again.
constexpr double bytes_for_turns = 1 << 18;

// What it costs to give a graph of one task a second thread: the time to start the workers, and the
// share of the task's time that is lost as it moves between cores.
constexpr double starting_seconds = 0.002;
constexpr double moving_share = 0.1;

template <class Work>
void timed_if(bool wanted, double& seconds, Work work) {
  if (!wanted) return work();
  const auto start = std::chrono::steady_clock::now();
  work();
  seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

Engine::Engine(Plan plan, const EngineOptions& options)
    : plan_(std::move(plan)),
      memory_(plan_.budget()),
      holdings_(plan_),
      endless_(plan_),
      threads_(options.threads),
      profiling_(options.profile),
      watched_(options.watch_finite && !options.mute_not_finite),
      streams_(options.parcel_ticks == 0) {
  plan_.delay_before_banks();
  const Slices slices = slice_nodes(plan_, streams_ ? threads_ : 1);
  schedule_ = make_schedule(plan_, threads_, slices, streams_);
  start_nodes(slices);
  allocate(options);
  add_steps();
  start(0);
}

Engine::~Engine() = default;

void Engine::start_nodes(const Slices& slices) {
  running_.resize(slices.size());
  for (std::size_t node = 0; node < slices.size(); ++node) {
    for (const Slice& slice : slices[node])
      running_[node].push_back({slice, slice.instance->start_run(memory_)});
    if (slices[node].empty()) {
      const PlannedNode& planned = plan_.node(node);
      RunningNode state = planned.instance->start_run(memory_);
      if (state.handle == nullptr) {
        plan_.design_again(node);
        state = planned.instance->start_run(memory_);
      }
      running_[node].push_back({{{}, planned.instance, planned.settings}, std::move(state)});
    }
    for (Running& running : running_[node])
      running.settings.append(std::move(running.design.settings), 0, 0);
  }
}

void Engine::allocate(const EngineOptions& options) {
  const Graph& graph = plan_.graph();
  const Clock& clock = plan_.clock();
  const std::uint64_t block = plan_.block_frames();
  const auto is_kept = [&](std::size_t sink) {
    return sink >= options.discarded.size() || !options.discarded[sink];
  };

  auto block_floats = static_cast<double>(schedule_.crossing_floats);
  const auto count_tray = [&](const Format& format) {
    block_floats +=
        static_cast<double>(clock.most_frames(block, format.rate)) * format.channels * format.bands;
  };
  for (std::size_t i = 0; i < graph.sources.size(); ++i) count_tray(plan_.source_format(i));
  for (std::size_t i = 0; i < graph.sinks.size(); ++i) {
    if (is_kept(i)) count_tray(plan_.sink_signal(i).format);
  }
  const double block_bytes = block_floats * sizeof(float);

  // Each turn works on a parcel of its own, and one more is for the nodes that follow the turns.
  const bool takes_turns = schedule_.most_turns > 1;
  const std::size_t slots = !streams_ || threads_ == 1 ? 1
                            : takes_turns              ? schedule_.most_turns + 1
                                                       : streamed_slots;
  blocks_per_parcel_ = (options.parcel_ticks + block - 1) / block;
  if (streams_) {
    const double fitting =
        std::min(streamed_ticks / static_cast<double>(block),
                 (takes_turns ? bytes_for_turns : streamed_bytes) / (block_bytes + 1));
    blocks_per_parcel_ = static_cast<std::size_t>(std::max(fitting, 1.0));
  }

  double bytes = static_cast<double>(schedule_.local_floats) * sizeof(float) +
                 block_bytes * static_cast<double>(slots * blocks_per_parcel_);
  for (const std::size_t node : graph.order) bytes += Step::queue_bytes(plan_, node);
  if (const std::string refusal = memory_.try_add(bytes); !refusal.empty()) {
    Diagnostics().fatal(graph.position, "with the signals between nodes, " + refusal,
                        Remedy::more_memory_or_smaller_block);
  }

  local_wires_ = Samples(schedule_.local_floats);
  crossing_wires_ = Samples(schedule_.crossing_floats * slots * blocks_per_parcel_);
  for (std::size_t slot = 0; slot < slots; ++slot) {
    Parcel& parcel = parcels_.emplace_back(Parcel{clock, endless_, block * blocks_per_parcel_});
    for (std::size_t i = 0; i < graph.sources.size(); ++i) {
      const Format& format = plan_.source_format(i);
      parcel.sources.emplace_back(format, clock.most_frames(parcel.capacity, format.rate));
    }
    for (std::size_t i = 0; i < graph.sinks.size(); ++i) {
      const Format& format = plan_.sink_signal(i).format;
      parcel.sinks.emplace_back(format,
                                is_kept(i) ? clock.most_frames(parcel.capacity, format.rate) : 0);
    }
  }
}

void Engine::add_steps() {
  const Graph& graph = plan_.graph();
  std::vector<std::size_t> tray_of(graph.nodes.size());
  for (std::size_t i = 0; i < graph.sources.size(); ++i) tray_of[graph.sources[i]] = i;
  for (std::size_t i = 0; i < graph.sinks.size(); ++i) tray_of[graph.sinks[i]] = i;

  const WireMemory memory{local_wires_.data(), crossing_wires_.data(), holdings_};
  steps_of_node_.resize(graph.nodes.size());
  for (const Schedule::Task& task : schedule_.tasks) {
    std::deque<Step>& steps = tasks_.emplace_back();
    for (const Schedule::Call& call : task.calls) {
      const Running& running = running_[call.node][call.is_slice ? call.turn : 0];
      steps.emplace_back(plan_, schedule_, call, running.state.handle, running.settings, memory,
                         tray_of[call.node], watched_);
      steps_of_node_[call.node].push_back(&steps.back());
    }
  }
}

void Engine::start(std::size_t pass) {
  now_ = 0;
  for (Parcel& parcel : parcels_) parcel.lengths = endless_;
  const std::uint64_t epoch = epoch_;
  for (std::deque<Step>& steps : tasks_) {
    for (Step& step : steps) step.reset(epoch, pass);
  }
  finished_epoch_ = epoch;
  give_seeds();
  flow_.reset();
  const bool lone_task = streams_ && tasks_.size() == 1;
  if (threads_ > 1 && !lone_task) start_flow();
}

void Engine::give_seeds() {
  for (const std::size_t node : plan_.graph().order) {
    const auto take = plan_.graph().nodes[node].type->seed.take;
    if (take == nullptr) continue;
    if (!seed_) seed_ = random_number();
    const std::uint64_t seed = *seed_ + std::hash<std::string>()(plan_.graph().nodes[node].name);
    const std::uint32_t channels = plan_.node(node).instance->separate_channels();
    for (const Running& running : running_[node]) {
      for (std::uint32_t channel = 0; channel < channels; ++channel)
        take(running.state.handle, channel, seed);
    }
  }
}

void Engine::start_flow() {
  flow_ = std::make_unique<Flow>(
      schedule_, parcels_.size(), threads_,
      Flow::Stages{[this](std::size_t slot) { return fill(slot); },
                   [this](std::size_t task, std::size_t slot) { compute(task, slot); },
                   [this](std::size_t slot) { drain(slot); }});
}

void Engine::reset(std::size_t pass, std::optional<std::uint64_t> seed) {
  if (pass == 0) seed_ = seed;
  for (const std::size_t node : plan_.graph().order) {
    for (const Running& running : running_[node])
      running.design.instance->reset(running.state.handle);
  }
  start(pass);
}

void Engine::glide_to(const Graph& graph, Diagnostics& diagnostics, const Plan* earlier) {
  for (const std::size_t node : plan_.glide_to(graph, diagnostics, earlier)) {
    const bool is_sliced = running_[node].size() > 1;
    for (Running& running : running_[node]) {
      running.settings.append(
          is_sliced ? design_slice(plan_, node, running.design) : plan_.node(node).settings,
          epoch_ + 1, finished_epoch_);
    }
  }
  ++epoch_;
}

void Engine::summarise() {
  const FlushDenormals flush;
  for (const std::size_t node : plan_.graph().order) {
    for (Step* step : steps_of_node_[node]) step->summarise();
  }
}

void Engine::conclude(std::size_t passes, const Lengths& lengths, const std::function<void()>& poll,
                      Diagnostics& diagnostics) {
  for (const std::size_t node : plan_.graph().order) {
    const PlannedNode& planned = plan_.node(node);
    if (planned.concludes_after != passes) continue;
    void* handle = running_[node][0].state.handle;
    timed_if(profiling_, steps_of_node_[node][0]->seconds, [&] {
      if (planned.manner == Manner::whole)
        return call_whole(plan_, node, handle, holdings_, poll, diagnostics);
      end_input(plan_, node, handle, lengths, diagnostics);
      const FlushDenormals flush;
      for (Step* step : steps_of_node_[node]) step->summarise();
    });
    for (std::size_t port = 0; watched_ && port < planned.outputs.size(); ++port) {
      if (planned.holds(planned.outputs[port]))
        require_finite(plan_, {node, port, 0, {}}, holdings_.of(planned.outputs[port]));
    }
  }
}

Engine::Profile Engine::profile() const {
  Profile profile{
      std::vector<double>(plan_.graph().nodes.size()), {}, fill_seconds_, drain_seconds_};
  for (const std::vector<Running>& slices : running_) profile.node_slices.push_back(slices.size());
  for (const std::deque<Step>& steps : tasks_) {
    for (const Step& step : steps) profile.node_seconds[step.node()] += step.seconds;
  }
  return profile;
}

void Engine::drain(std::size_t slot) {
  timed_if(profiling_, drain_seconds_, [&] { feed_->drain(parcels_[slot]); });
  if (parcels_[slot].ticks > 0) finished_epoch_ = parcels_[slot].epoch;
}

void Engine::run(Feed& feed) {
  feed_ = &feed;
  // One thread stays in this loop. With a single task, a second thread could only take over reading
  // and writing, so one is started when those cost more than it would.
  const bool weighs = threads_ > 1;
  double feeding = 0;
  double computing = 0;
  while (!flow_) {
    bool filled = false;
    timed_if(weighs, feeding, [&] { filled = fill(0); });
    if (!filled) return;
    timed_if(weighs, computing, [&] {
      for (std::size_t task = 0; task < tasks_.size(); ++task) compute(task, 0);
    });
    timed_if(weighs, feeding, [&] { drain(0); });
    if (feeding >= starting_seconds + moving_share * computing) start_flow();
  }
  flow_->run();
}

bool Engine::fill(std::size_t slot) {
  Parcel& parcel = parcels_[slot];
  parcel.start = now_;
  bool filled = false;
  timed_if(profiling_, fill_seconds_, [&] { filled = feed_->fill(parcel); });
  if (!filled) return false;
  parcel.epoch = epoch_;
  now_ += parcel.ticks;
  return true;
}

void Engine::compute(std::size_t task, std::size_t slot) {
  const FlushDenormals flush;
  Parcel& parcel = parcels_[slot];
  const std::uint64_t end = parcel.start + parcel.ticks;
  std::size_t block = slot * blocks_per_parcel_;
  for (std::uint64_t tick = parcel.start; tick < end; tick += plan_.block_frames(), ++block) {
    const Moment moment{parcel, tick, std::min(tick + plan_.block_frames(), end),
                        block * schedule_.crossing_floats};
    for (Step& step : tasks_[task]) timed_if(profiling_, step.seconds, [&] { step.run(moment); });
  }
}

}  // namespace earflow
