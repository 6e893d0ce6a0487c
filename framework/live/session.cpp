#include "live/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "graph/changes.hpp"
#include "live/complaints.hpp"
#include "runner/ends.hpp"

namespace earflow {

Session::Session(const Graph& graph, SessionOptions options, Diagnostics& diagnostics,
                 const Plan* earlier)
    : options_(std::move(options)) {
  Plan plan = options_.is_pulled ? plan_for_pulling(graph, earlier, diagnostics)
                                 : plan_for_devices(graph, earlier, diagnostics);
  warn_if_late(plan, diagnostics);

  const Renderer::Ends ends{request_.input_channels, request_.output_channels, files_.recorders(),
                            length_of(plan), options_.input_copy};
  std::unique_ptr<Stage> stage = make_stage(std::move(plan), sources_, diagnostics);

  if (!options_.is_pulled) {
    request_.block_frames = stream_.emplace(request_).block_frames();
    request_.name = stream_->name();
  }
  if (options_.threads > 1) {
    const double blocks =
        std::ceil(options_.buffer_ms / 1000 * request_.rate / request_.block_frames);
    buffer_frames_ = static_cast<std::size_t>(std::max(blocks, 2.0)) * request_.block_frames;
  }
  player_ = std::make_unique<Player>(ends, std::move(stage), buffer_frames_);
}

Plan Session::plan_for_devices(const Graph& graph, const Plan* earlier, Diagnostics& diagnostics) {
  DeviceChoice devices(options_.devices);
  const DeviceInfo& leader = devices.has_output() ? devices.output() : devices.input();
  request_.name = options_.name;
  request_.rate = options_.rate > 0 ? options_.rate : leader.preferred_rate;
  request_.block_frames = options_.block_frames;
  require_rate(leader, request_.rate);
  open_sources(graph);
  const bool listens = !sources_.listeners().empty();
  if (listens) listen_to(devices.input());

  Plan plan = make_plan(graph, sources_, earlier, diagnostics);
  const bool has_audio = !audio_sinks(plan).empty();
  const bool has_other_use = !options_.outputs.empty() || !summary_sinks(plan).empty();
  if (!has_audio && !has_other_use && !options_.is_silent) refuse_unplayable(plan, diagnostics);
  plays_ = has_audio && !options_.is_silent && (devices.has_output() || !has_other_use);
  if (listens && plays_) devices.avoid_loop();
  if (listens && devices.input().id != request_.input.id) {
    listen_to(devices.input());
    diagnostics.take();
    plan = make_plan(graph, sources_, earlier, diagnostics);
  }
  // With nothing to play or hear, a silent output keeps the time.
  if (plays_ || !listens) play_on(devices.output(), plan, diagnostics);
  files_.open(plan, options_.outputs, sources_);
  return plan;
}

Plan Session::plan_for_pulling(const Graph& graph, const Plan* earlier, Diagnostics& diagnostics) {
  request_ = {.input = {},
              .output = {},
              .output_channels = 2,
              .rate = options_.rate,
              .block_frames = options_.block_frames};
  options_.threads = 1;
  open_sources(graph);
  plays_ = true;
  return make_plan(graph, sources_, earlier, diagnostics);
}

std::uint32_t Session::block_frames() const {
  return options_.graph_block_frames > 0 ? options_.graph_block_frames : options_.block_frames;
}

void Session::open_sources(const Graph& graph) {
  sources_ = {graph,
              {options_.inputs, options_.make_input, options_.facilities,
               static_cast<double>(request_.rate), block_frames(), options_.is_watched}};
}

/// With ports of their own, only the first source is wired to the device.
void Session::listen_to(const DeviceInfo& device) {
  request_.input = device;
  require_rate(device, request_.rate);
  source_channels_ = options_.channels > 0 ? options_.channels : std::min(device.inputs, 2U);
  require_channels(device, true, source_channels_);
  request_.input_channels = source_channels_;
  if (!options_.has_ports) return;
  input_ports_ = {};
  for (const std::string& name : sources_.listeners()) input_ports_.add(name, source_channels_);
  request_.input_channels = input_ports_.channels();
  request_.input_ports = {input_ports_.names(), source_channels_};
}

Plan Session::make_plan(Graph graph, const Sources& sources, const Plan* earlier,
                        Diagnostics& diagnostics) const {
  std::vector<Format> formats;
  for (const Sources::Source& source : sources.all()) {
    const bool has_input = options_.has_ports
                               ? find_name(input_ports_.groups(), source.name).has_value()
                               : source_channels_ > 0;
    if (!source.file && !has_input) {
      diagnostics.fatal(graph.source(formats.size()).position,
                        options_.has_ports
                            ? quote(source.name) + " has no ports; start again to add a source"
                            : "the device's input is not open; start again to add a source");
    }
    formats.push_back(source.file ? source.file->input().format()
                                  : Format{static_cast<double>(request_.rate), source_channels_});
  }
  Plan plan(std::move(graph), formats,
            {options_.facilities, block_frames(), static_cast<double>(request_.rate), earlier},
            diagnostics);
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

void Session::play_on(const DeviceInfo& device, const Plan& plan, Diagnostics& diagnostics) {
  const std::vector<std::size_t> sinks = audio_sinks(plan);
  const bool has_ports = plays_ && options_.has_ports;
  // Only the user knows which of several sinks is for which loudspeaker.
  request_.output = has_ports && sinks.size() > 1 ? no_device(request_.rate) : device;
  const unsigned available = request_.output.outputs;
  unsigned needed = plays_ ? plan.sink_signal(sinks[0]).format.channels : 1;
  if (needed == 2 && available == 1 && !has_ports) {
    diagnostics.warn(plan.graph().sink(sinks[0]).position,
                     quote(device.name) + " has one channel, so the two are mixed down");
    needed = 1;
  }
  require_channels(request_.output, false, needed);
  request_.output_channels = std::max(needed, std::min(available, 2U));
  if (!has_ports) return;
  output_ports_ = PortGroups::of_audio_sinks(plan);
  request_.output_ports = {output_ports_.names(), request_.output_channels};
  request_.output_channels = output_ports_.channels();
}

std::vector<Routing::Input> Session::route_inputs(const Graph& graph, const Sources& sources,
                                                  Diagnostics& diagnostics) const {
  std::vector<Routing::Input> inputs;
  for (const Sources::Source& source : sources.all()) {
    const std::optional<std::size_t> ports = find_name(input_ports_.groups(), source.name);
    inputs.push_back({source.file, ports ? input_ports_.groups()[*ports].first_channel : 0});
  }
  std::vector<std::string> listeners = sources.listeners();
  if (listeners.size() < 2 || options_.has_ports) return inputs;
  const GraphNode& second = graph.source(*find_name(sources.all(), listeners[1]));
  for (std::string& name : listeners) name = quote(name);
  diagnostics.warn(second.position,
                   fmt::format("{} get the same input from the device; play a file with -i "
                               "{}=FILE, or give each its own JACK ports with --ports",
                               join(listeners, " and "), second.name));
  return inputs;
}

std::vector<Routing::Output> Session::route_played(const Plan& plan,
                                                   Diagnostics& diagnostics) const {
  if (!plays_) return {};
  if (options_.has_ports) return output_ports_.route_sinks(plan);
  const std::vector<std::size_t> sinks = audio_sinks(plan);
  if (sinks.empty()) refuse_unplayable(plan, diagnostics);
  if (plan.sink_signal(sinks[0]).format.channels > std::max(request_.output_channels, 2U)) {
    diagnostics.fatal(plan.graph().sink(sinks[0]).position,
                      fmt::format("the device was opened with {}; start again for more",
                                  count_of(request_.output_channels, "channel")));
  }
  return {{sinks[0], request_.output_channels}};
}

std::unique_ptr<Stage> Session::make_stage(Plan plan, const Sources& sources,
                                           Diagnostics& diagnostics) const {
  Routing routing{route_inputs(plan.graph(), sources, diagnostics), files_.route(plan, diagnostics),
                  route_played(plan, diagnostics)};
  warn_of_unused_sinks(plan, routing, diagnostics);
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
  return {request_, stream_ ? stream_->latency_frames() : 0, buffer_frames_, plan().latency(),
          files_.paths()};
}

bool Session::reload(Graph graph, Diagnostics& diagnostics, const Plan* earlier) {
  if (live_difference(plan().graph(), graph)) {
    player_->renderer().newest().glide_to(graph, diagnostics, earlier);
    return true;
  }
  Sources sources = sources_.following(graph, diagnostics);
  files_.refuse_to_play(sources);
  const bool suits = earlier != nullptr && earlier->clock().rate == request_.rate &&
                     earlier->block_frames() == plan().block_frames();
  Plan next = make_plan(std::move(graph), sources, suits ? earlier : &plan(), diagnostics);
  player_->renderer().fade_to(make_stage(std::move(next), sources, diagnostics));
  sources_ = std::move(sources);
  return false;
}

Plan Session::try_out(const Graph& graph) const {
  Diagnostics ignored;
  return make_plan(graph, sources_.following(graph, ignored), &plan(), ignored);
}

Meters Session::poll() {
  if (stream_) stream_->check();
  player_->renderer().check();
  for (const Sources::Source& source : sources_.all()) {
    if (source.file) source.file->input().check();
  }
  files_.check();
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
  for (const Sources::Source& source : sources_.all()) {
    if (source.file) warnings.push_back(source.file->input().warning());
  }
  std::erase(warnings, "");
  return warnings;
}

std::vector<Take> Session::finish(bool whole) {
  return files_.finish(whole, *player_, request_.rate);
}

}  // namespace earflow
