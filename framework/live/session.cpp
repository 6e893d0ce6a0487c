#include "live/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/peak.hpp"
#include "base/text.hpp"
#include "graph/changes.hpp"
#include "live/file_input.hpp"
#include "offline/endpoint_paths.hpp"
#include "offline/file_run.hpp"
#include "plugin/advice.hpp"
#include "runner/ends.hpp"
#include "system/file_identity.hpp"

namespace earflow {
namespace {

/// A device plays only at its own rate.
std::optional<std::size_t> played_sink(const Plan& plan) {
  const std::optional<std::size_t> sink = playable_sink(plan);
  return sink && plan.sink_signal(*sink).format.rate == plan.clock().rate ? sink : std::nullopt;
}

const GraphNode& sink_node(const Plan& plan, std::size_t sink) {
  return plan.graph().nodes[plan.graph().sinks[sink]];
}

/// Names the node that adds the most, if what is played comes later than a listener would expect.
void warn_if_late(const Plan& plan, Diagnostics& diagnostics) {
  constexpr double noticed_seconds = 0.2;
  const auto seconds = [](const Signal& signal) {
    return static_cast<double>(signal.latency) / signal.format.rate;
  };
  const double total = static_cast<double>(plan.latency()) / plan.clock().rate;
  const bool only_measures = !played_sink(plan) && !summary_sinks(plan).empty();
  if (total <= noticed_seconds || only_measures) return;
  std::pair<double, std::size_t> worst;
  for (const std::size_t index : plan.graph().order) {
    const PlannedNode& node = plan.node(index);
    for (const Signal& output : node.outputs) {
      if (output.format.is_summary()) continue;
      worst = std::max(
          worst, {seconds(output) - static_cast<double>(node.input.latency) / node.rate, index});
    }
  }
  const GraphNode& node = plan.graph().nodes[worst.second];
  diagnostics.warn(
      node.position,
      fmt::format("the graph's output comes {:.2f} s late, of which {} adds {:.2f} s{}", total,
                  quote(node.name), worst.first, advice("late_" + node.type->name)));
}

[[noreturn]] void refuse_unplayable(const Plan& plan, Diagnostics& diagnostics) {
  const Format& format = plan.sink_signal(0).format;
  if (format.decibels) {
    diagnostics.fatal(sink_node(plan, 0).position,
                      quote(sink_node(plan, 0).name) +
                          " gets levels in dB, which are no sound; record them with -o FILE.npy");
  }
  diagnostics.fatal(
      sink_node(plan, 0).position,
      fmt::format("{} gets {} at {:g} Hz, and a device plays one band at {:g} Hz; record {} with "
                  "-o FILE.npy{}",
                  quote(sink_node(plan, 0).name), count_of(format.bands, "band"), format.rate,
                  plan.clock().rate, format.bands > 1 ? "them" : "it",
                  advice(format.bands > 1 ? "bands_unfit" : "rate_unfit")));
}

}  // namespace

Session::Session(const Graph& graph, SessionOptions options, Diagnostics& diagnostics,
                 const Plan* earlier)
    : options_(std::move(options)) {
  Routing routing;
  Plan plan = options_.is_pulled ? plan_for_pulling(graph, earlier, routing, diagnostics)
                                 : plan_for_devices(graph, earlier, routing, diagnostics);
  warn_if_late(plan, diagnostics);

  Renderer::Ends ends{request_.input_channels, request_.output_channels, {}, {},
                      length_of(plan),         options_.input_copy};
  for (const auto& file : files_) ends.files.push_back(file.end.get());
  for (const auto& recorder : recorders_) ends.recorders.push_back(recorder.end.get());
  std::unique_ptr<Stage> stage = make_stage(std::move(plan), std::move(routing), diagnostics);

  if (!options_.is_pulled) request_.block_frames = stream_.emplace(request_).block_frames();
  if (options_.threads > 1) {
    const double blocks =
        std::ceil(options_.buffer_ms / 1000 * request_.rate / request_.block_frames);
    buffer_frames_ = static_cast<std::size_t>(std::max(blocks, 2.0)) * request_.block_frames;
  }
  player_ = std::make_unique<Player>(ends, std::move(stage), buffer_frames_);
}

Plan Session::plan_for_devices(const Graph& graph, const Plan* earlier, Routing& routing,
                               Diagnostics& diagnostics) {
  const DeviceChoice devices(options_.devices);
  const DeviceInfo& leader = devices.has_output() ? devices.output() : devices.input();
  request_.rate = options_.rate > 0 ? options_.rate : leader.preferred_rate;
  request_.block_frames = options_.block_frames;
  require_rate(leader, request_.rate);
  const bool listens = open_files(graph);
  if (listens) listen_to(devices.input());

  Plan plan = make_plan(graph, earlier, routing, diagnostics);
  const bool has_other_use = !options_.outputs.empty() || !summary_sinks(plan).empty();
  if (!played_sink(plan) && !has_other_use && !options_.is_silent)
    refuse_unplayable(plan, diagnostics);
  plays_ = played_sink(plan) && !options_.is_silent && (devices.has_output() || !has_other_use);
  if (listens && plays_ && devices.input_beside_output().name != request_.input.name) {
    listen_to(devices.input_beside_output());
    diagnostics.take();
    plan = make_plan(graph, earlier, routing = {}, diagnostics);
  }
  choose_output(plan, devices, diagnostics);
  open_recorders(plan);
  return plan;
}

Plan Session::plan_for_pulling(const Graph& graph, const Plan* earlier, Routing& routing,
                               Diagnostics& diagnostics) {
  request_ = {.input = {},
              .output = {},
              .output_channels = 2,
              .rate = options_.rate,
              .block_frames = options_.block_frames};
  options_.threads = 1;
  open_files(graph);
  plays_ = true;
  return make_plan(graph, earlier, routing, diagnostics);
}

/// Returns whether any source listens to the device.
bool Session::open_files(const Graph& graph) {
  // Files that the user names are the input, so no source has to make way for the device then.
  const std::vector<std::string> paths = options_.inputs.empty()
                                             ? source_files(graph)
                                             : assign_paths(graph, Role::source, options_.inputs);

  for (std::size_t i = 0; i < paths.size(); ++i) {
    const std::string& name = graph.nodes[graph.sources[i]].name;
    if (options_.make_input) {
      if (auto input = options_.make_input(i, request_.rate))
        files_.push_back({name, std::move(input)});
    } else if (!paths[i].empty()) {
      files_.push_back(
          {name, std::make_shared<FileInput>(paths[i], request_.rate, graph.stated_rate(i))});
    }
  }
  input_paths_ = paths;
  return files_.size() < paths.size();
}

void Session::listen_to(const DeviceInfo& device) {
  request_.input = device;
  require_rate(device, request_.rate);
  request_.input_channels =
      options_.channels > 0 ? options_.channels : std::min(request_.input.inputs, 2U);
  require_channels(request_.input, true, request_.input_channels);
}

Plan Session::make_plan(Graph graph, const Plan* earlier, Routing& routing,
                        Diagnostics& diagnostics) const {
  std::vector<Format> formats;
  for (const std::size_t index : graph.sources) {
    const GraphNode& node = graph.nodes[index];
    std::optional<std::size_t> file = find_name(files_, node.name);
    if (!file && files_.size() == 1 && graph.sources.size() == 1) file = 0;  // It was renamed.
    if (!file && request_.input_channels == 0) {
      diagnostics.fatal(node.position,
                        "the device's input is not open; start again to add a source");
    }
    routing.input_of_source.push_back(file ? *file + 1 : 0);
    formats.push_back(file ? files_[*file].end->format()
                           : Format{static_cast<double>(request_.rate), request_.input_channels});
  }
  routing.dry_source = fed_source(graph);
  const std::uint32_t block =
      options_.graph_block_frames > 0 ? options_.graph_block_frames : options_.block_frames;
  Plan plan(std::move(graph), formats,
            {options_.facilities, block, static_cast<double>(request_.rate), earlier}, diagnostics);
  require_one_pass(plan);
  if (plan.clock().rate != request_.rate) {
    diagnostics.fatal(
        plan.graph().position,
        fmt::format("the graph makes a signal at {:g} Hz, and the device runs at {} Hz; leave out "
                    "that node's rate, or give --rate",
                    plan.clock().rate, request_.rate));
  }
  return plan;
}

void Session::choose_output(const Plan& plan, const DeviceChoice& devices,
                            Diagnostics& diagnostics) {
  // With nothing to play or hear, a silent output keeps the time.
  if (!plays_ && request_.input_channels > 0) return;
  request_.output = devices.output();
  const std::size_t played = played_sink(plan).value_or(0);
  unsigned needed = plays_ ? plan.sink_signal(played).format.channels : 1;
  if (needed == 2 && request_.output.outputs == 1) {
    diagnostics.warn(sink_node(plan, played).position,
                     quote(request_.output.name) + " has one channel, so the two are mixed down");
    needed = 1;
  }
  require_channels(request_.output, false, needed);
  request_.output_channels = std::max(needed, std::min(request_.output.outputs, 2U));
}

void Session::open_recorders(const Plan& plan) {
  // A sink's own `file` is for runs on files, and is not overwritten unasked.
  const std::vector<std::string> paths =
      assign_paths(plan.graph(), Role::sink, options_.outputs, false);
  for (std::size_t sink = 0; sink < paths.size(); ++sink) {
    if (paths[sink].empty()) continue;
    for (const std::string& input : input_paths_) {
      if (!input.empty() && input != "-" && file_identity(input) == file_identity(paths[sink]))
        throw UsageError(fmt::format(
            "{} is being played, and cannot be recorded over; give -o another name", quote(input)));
    }
    if (const Format& format = plan.sink_signal(sink).format; format.is_summary()) {
      if (auto writer = open_writer(write_request(plan, sink, paths[sink])))
        summary_files_.push_back(
            {sink_node(plan, sink).name, paths[sink], format, std::move(writer)});
      continue;
    }
    recorders_.push_back({sink_node(plan, sink).name,
                          std::make_shared<Recorder>(write_request(plan, sink, paths[sink]),
                                                     plan.sink_signal(sink).latency)});
  }
}

std::unique_ptr<Stage> Session::make_stage(Plan plan, Routing routing,
                                           Diagnostics& diagnostics) const {
  const Graph& graph = plan.graph();
  for (const auto& [name, recorder] : recorders_) {
    std::size_t sink = 0;
    while (sink < graph.sinks.size() && graph.sinks.size() > 1 &&
           sink_node(plan, sink).name != name)
      ++sink;
    const Format& kept = recorder->format();
    const Format* format = sink < graph.sinks.size() ? &plan.sink_signal(sink).format : nullptr;
    if (format == nullptr)
      diagnostics.fatal(graph.position, "the sink " + quote(name) +
                                            " is being recorded, so it must stay, under that name");
    if (format->rate != kept.rate || format->channels != kept.channels ||
        format->bands != kept.bands) {
      diagnostics.fatal(
          sink_node(plan, sink).position,
          fmt::format("the recording of {} needs that sink to keep {} of {} at {:g} Hz",
                      quote(name), count_of(kept.channels, "channel"), count_of(kept.bands, "band"),
                      kept.rate));
    }
    routing.outputs.push_back({sink, kept.channels});
  }
  if (plays_) {
    const std::optional<std::size_t> played = played_sink(plan);
    if (!played) refuse_unplayable(plan, diagnostics);
    if (plan.sink_signal(*played).format.channels > std::max(request_.output_channels, 2U)) {
      diagnostics.fatal(sink_node(plan, *played).position,
                        fmt::format("the device was opened with {}; start again for more",
                                    count_of(request_.output_channels, "channel")));
    }
    routing.outputs.push_back({*played, request_.output_channels});
  }
  // As on files, a graph with summaries needs no use for its other sinks.
  const bool has_summaries = !summary_sinks(plan).empty();
  for (std::size_t sink = 0; !has_summaries && sink < graph.sinks.size(); ++sink) {
    if (std::any_of(routing.outputs.begin(), routing.outputs.end(),
                    [&](const auto& to) { return to.sink == sink; }))
      continue;
    const GraphNode& node = sink_node(plan, sink);
    diagnostics.warn(node.position,
                     fmt::format("{} is neither played nor recorded; -o {}=FILE records it",
                                 quote(node.name), node.name));
  }
  return std::make_unique<Stage>(std::move(plan), std::move(routing), options_.threads);
}

/// A graph without sources ends with its generators.
std::uint64_t Session::length_of(const Plan& plan) const {
  if (options_.seconds > 0)
    return static_cast<std::uint64_t>(std::llround(options_.seconds * request_.rate));
  if (!plan.graph().sources.empty()) return unknown_length;
  const std::uint64_t length = Lengths(plan).ticks_to_finish();
  return length > plan.latency() && length != unknown_length ? length - plan.latency()
                                                             : unknown_length;
}

void Session::start() {
  stream_->start([player = player_.get()](const float* input, float* output, std::uint32_t frames) {
    player->process(input, output, frames);
  });
}

void Session::pull(std::span<float> output) {
  player_->process(nullptr, output.data(),
                   static_cast<std::uint32_t>(output.size() / request_.output_channels));
}

SessionFacts Session::facts() const {
  SessionFacts facts{
      request_, stream_ ? stream_->latency_frames() : 0, buffer_frames_, plan().latency(), {}};
  for (const auto& [name, recorder] : recorders_) {
    if (recorder->path() != null_output)
      facts.recordings.emplace_back(recorder->path(), recorder->partial_path());
  }
  return facts;
}

bool Session::reload(Graph graph, Diagnostics& diagnostics, const Plan* earlier) {
  if (live_difference(plan().graph(), graph)) {
    player_->renderer().newest().glide_to(graph, diagnostics, earlier);
    return true;
  }
  Routing routing;
  const bool suits = earlier != nullptr && earlier->clock().rate == request_.rate &&
                     earlier->block_frames() == plan().block_frames();
  Plan next = make_plan(std::move(graph), suits ? earlier : &plan(), routing, diagnostics);
  player_->renderer().fade_to(make_stage(std::move(next), std::move(routing), diagnostics));
  return false;
}

Meters Session::poll() {
  if (stream_) stream_->check();
  player_->renderer().check();
  for (const auto& file : files_) file.end->check();
  for (const auto& recorder : recorders_) recorder.end->check();
  Meters meters = player_->read_meters();
  if (!stream_) return meters;
  meters.xruns += stream_->xruns();
  meters.lost_frames = stream_->lost_frames();
  return meters;
}

bool Session::ended() const {
  if (!stream_) return player_->frames_since_end() > 0;
  return player_->frames_since_end() > stream_->latency_frames() ||
         (player_->is_stopping() && stream_->is_stalled());
}

std::vector<std::string> Session::input_warnings() const {
  std::vector<std::string> warnings;
  for (const auto& file : files_) {
    if (!file.end->warning().empty()) warnings.push_back(file.end->warning());
  }
  return warnings;
}

Take Session::save_summary(std::size_t index) {
  const auto& [name, path, format, writer] = summary_files_[index];
  try {
    const std::vector<Summary> all = summaries();
    const std::optional<std::size_t> found = find_name(all, name);
    if (!found || all[*found].format != format || !std::isfinite(peak(all[*found].values)))
      throw Error("the summary " + quote(name) +
                  " is not saved: it has no value, or the graph has changed its shape");
    writer->write(all[*found].values);
    writer->finish();
    writer->commit();
    return {path, static_cast<double>(player_->read_meters().frames) / request_.rate};
  } catch (const std::runtime_error& error) {
    return {.path = "", .error = error.what()};
  }
}

std::vector<Take> Session::finish(bool whole) {
  std::vector<Take> takes;
  for (const auto& recorder : recorders_) takes.push_back(recorder.end->finish(whole));
  for (std::size_t i = 0; whole && i < summary_files_.size(); ++i) takes.push_back(save_summary(i));
  return takes;
}

}  // namespace earflow
