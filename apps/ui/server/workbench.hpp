#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <string>
#include <vector>

#include "graph/tap.hpp"
#include "server/control_api.hpp"
#include "server/playback.hpp"
#include "server/recording.hpp"

namespace earflow::app {

/// A graph and its audio as they are at one moment, to be run without holding the lock.
struct Snapshot {
  Plan plan;
  std::vector<SharedAudio> sources;  ///< With the microphone, their formats may not be the plan's.
};

/// All the state behind the page: a graph, its history, a recording, and their playback.
class Workbench final : public Controlled {
 public:
  struct Options {
    SessionOptions session;
    bool may_listen = false;  ///< Whether the page may open the device's input.
  };

  /// Throws if the graph and the recording do not suit each other. Without one, it takes the
  /// built-in clip.
  Workbench(std::string name, const Graph& graph, std::optional<Recording> recording,
            const Options& options);

  const std::string& name() const { return name_; }
  const Plan& plan() const override { return *plan_; }
  const Recording& recording() const { return recording_; }
  /// Of the first sink, in a graph without sources.
  double generated_seconds() const { return generated_seconds_; }
  Playback& playback() { return playback_; }
  bool may_listen() const { return may_listen_; }
  Snapshot snapshot() const;
  /// Rises with every change to the graph or the audio. It can be read without the lock.
  std::uint64_t revision() const { return revision_; }

  // If any of these throws, all stays as it was.
  void tune(Tuning next, const std::string& what) override;
  void undo();
  /// Values that were set when that graph was last chosen come back.
  void choose(std::string name, const Graph& graph);
  bool follow_file(const Graph& saved, Diagnostics& diagnostics) override;
  void load(Recording recording);
  /// Which sink is to be heard. One that gets no plain audio stands for the input.
  void listen_to(const std::string& sink);

  bool can_undo() const { return !history_.empty(); }
  const std::string& heard_sink() const { return heard_sink_; }
  bool hears_output() const;
  /// Call this many times a second.
  void poll();
  /// Like `take_meters`, but for any number of readers: the peaks fall by themselves.
  const Meters& shown_meters() const { return shown_; }

  /// A message for every tab, such as the error in a watched file.
  void tell(std::string message);
  const std::vector<std::string>& messages() const { return messages_; }

 private:
  void make_plan(const Graph& graph, const std::vector<SharedAudio>& sources);
  void start(const Graph& graph, Recording recording, const std::string& name);
  bool adopt(const Graph& graph, Diagnostics& diagnostics) override;
  Playback::Heard heard() const;

  std::string name_;
  Recording recording_;
  std::vector<SharedAudio> sources_;
  Facilities facilities_;
  bool may_listen_;
  std::optional<Plan> plan_;
  double generated_seconds_ = 0;
  std::string heard_sink_;
  Playback playback_;
  std::atomic<std::uint64_t> revision_ = 0;
  std::map<std::string, Tuning> tunings_;  // Of graphs that were chosen before, by name.
  std::vector<Tuning> history_;
  std::string last_changed_;
  std::chrono::steady_clock::time_point last_change_;
  Meters shown_;
  std::vector<std::string> messages_;
};

/// A node that keeps just these channels.
AddedNode selection(const std::vector<double>& channels);

}  // namespace earflow::app
