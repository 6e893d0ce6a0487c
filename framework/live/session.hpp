#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "live/devices/device_choice.hpp"
#include "live/devices/stream.hpp"
#include "live/player.hpp"
#include "live/sink_files.hpp"
#include "live/sources.hpp"

namespace earflow {

struct SessionOptions {
  Facilities facilities;
  std::uint32_t block_frames = default_block_frames;  ///< Of the device.
  std::uint32_t graph_block_frames = 0;               ///< 0 for that of the device.
  DeviceWishes devices = {};
  unsigned rate = 0;       ///< 0 for the device's own.
  unsigned channels = 0;   ///< Of the device's input. 0 for two, or one if it has no more.
  std::string name = {};   ///< See StreamRequest.
  bool has_ports = false;  ///< On JACK: each source and each audio sink has ports of its own.
  unsigned threads = 1;
  double buffer_ms = 40;                  ///< How far several threads work ahead.
  double seconds = 0;                     ///< 0 for no limit.
  std::vector<std::string> inputs = {};   ///< Each [NODE=]FILE.
  std::vector<std::string> outputs = {};  ///< Each [NODE=]FILE.
  /// If set, makes what feeds a source, at the given rate. Null stands for the device.
  std::function<std::shared_ptr<LiveInput>(std::size_t source, double rate)> make_input = {};
  bool is_pulled = false;      ///< There is no device. `pull` gives stereo at `rate` instead.
  bool is_watched = false;     ///< A `reload` will follow each change to a file.
  bool is_silent = false;      ///< Nothing is played.
  Ring* input_copy = nullptr;  ///< If set, gets the device's input.
};

/// What a session really got. Latencies are in frames.
struct SessionFacts {
  StreamRequest stream;
  std::uint64_t device_latency;
  std::uint64_t thread_latency;
  std::uint64_t graph_latency;
  /// For each recording, its path and where it is until it is whole.
  std::vector<std::pair<std::string, std::string>> recordings;
};

/// A graph that plays on a device, with its files. For one control thread at a time.
///
/// runner/ends.hpp says which sources listen to the device, and which sink is played.
class Session {
 public:
  /// Opens only the directions that the graph needs. Warnings are left in `diagnostics`.
  /// See PlanOptions for `earlier`.
  Session(const Graph& graph, SessionOptions options, Diagnostics& diagnostics,
          const Plan* earlier = nullptr);

  void start();
  /// See SessionOptions::is_pulled.
  void pull(std::span<float> output);
  SessionFacts facts() const;
  const Plan& plan() const { return player_->renderer().newest().plan(); }
  Player& player() { return *player_; }

  /// Goes over to `graph`: in place if only live parameters differ, and then returns true, or else
  /// by a cross-fade. If it throws, the old graph plays on.
  bool reload(Graph graph, Diagnostics& diagnostics, const Plan* earlier = nullptr);
  /// Designs it as `reload` would, and changes nothing.
  Plan try_out(const Graph& graph) const;

  /// Call this many times a second. Throws DeviceLost, or whatever else has ended the session.
  Meters poll();
  /// The summaries' values so far.
  std::vector<Summary> summaries() { return player_->renderer().summaries(); }
  /// What has happened to the devices since the last call.
  std::vector<std::string> take_notices() {
    return stream_ ? stream_->take_notices() : std::vector<std::string>{};
  }
  /// Whether the last of the sound has left the device.
  bool ended() const;
  /// What the user should know about the input files, once they are over.
  std::vector<std::string> input_warnings() const;
  /// See SinkFiles::finish.
  std::vector<Take> finish(bool whole);

 private:
  Plan plan_for_devices(const Graph& graph, const Plan* earlier, Diagnostics& diagnostics);
  Plan plan_for_pulling(const Graph& graph, const Plan* earlier, Diagnostics& diagnostics);
  std::uint32_t block_frames() const;
  void open_sources(const Graph& graph);
  void listen_to(const DeviceInfo& device);
  Plan make_plan(Graph graph, const Sources& sources, const Plan* earlier,
                 Diagnostics& diagnostics) const;
  void play_on(const DeviceInfo& device, const Plan& plan, Diagnostics& diagnostics);
  std::vector<Routing::Input> route_inputs(const Graph& graph, const Sources& sources,
                                           Diagnostics& diagnostics) const;
  std::vector<Routing::Output> route_played(const Plan& plan, Diagnostics& diagnostics) const;
  std::unique_ptr<Stage> make_stage(Plan plan, const Sources& sources,
                                    Diagnostics& diagnostics) const;
  std::uint64_t length_of(const Plan& plan) const;

  SessionOptions options_;
  Sources sources_;
  std::uint32_t source_channels_ = 0;      // Of each source that listens to the device.
  PortGroups input_ports_, output_ports_;  // Empty unless `has_ports`.
  StreamRequest request_;
  bool plays_ = false;
  std::size_t buffer_frames_ = 0;
  SinkFiles files_;
  std::unique_ptr<Player> player_;
  std::optional<Stream> stream_;  // Last, so that the callbacks stop first.
};

}  // namespace earflow
