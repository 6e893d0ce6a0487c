#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "server/control_api.hpp"
#include "server/fit.hpp"
#include "server/playback.hpp"
#include "server/version.hpp"

namespace earflow::app {

/// A graph and its audio as they are at one moment, to be run without holding the lock.
struct Snapshot {
  Plan plan;
  std::vector<SharedAudio> sources;  ///< With the microphone, their formats may not be the plan's.
};

/// All the state behind the page: the graphs with their histories, recordings, and the playback.
class Workbench final : public Controlled {
 public:
  struct Options {
    SessionOptions session;
    bool may_listen = false;  ///< Whether the page may open the device's input.
  };
  using Refusal = Fitter::Refusal;

  /// Throws if the graph takes neither the recordings nor the built-in clip.
  Workbench(const std::string& name, const Graph& graph, Recordings recordings,
            const Options& options);

  const std::string& name() const { return name_; }
  const Version& version() const { return desk().version; }
  const History& history() const { return desk().history; }
  const Tuning& tuning() const override { return version().tuning; }
  const Fit& fit() const { return *fit_; }
  const Plan& plan() const override { return fit_->plan; }
  const Recordings& recordings() const { return recordings_; }
  Playback& playback() { return playback_; }
  bool may_listen() const { return may_listen_; }
  /// Throws a UsageError while the graph refuses its recordings.
  void require_fit() const;
  Snapshot snapshot() const;

  /// Rises with every change to the signals.
  std::uint64_t revision() const { return revision_; }
  /// Rises with those, and with any other change but the playback's.
  std::uint64_t changes() const { return changes_; }

  // If any of these throws, all stays as it was.
  void tune(Tuning next, const Gesture& gesture) override;
  /// `typed` is an edit of `base`. What has been changed since then stays.
  void edit_text(const std::string& base, const std::string& typed, const Gesture& gesture);
  void step(History::Way way);
  /// A graph that was chosen before comes back as it was left.
  void choose(const std::string& name, const std::function<Graph()>& load, Refusal refusal);
  bool follow_file(const Graph& saved, Diagnostics& diagnostics) override;
  /// Gives one source a recording. If `source` is "" or the `fed_source`, it becomes the main
  /// recording, which all sources get that have neither a file nor a recording of their own.
  void open(const std::string& source, Recording recording, Refusal refusal);
  /// Takes a source's own recording away.
  void close(const std::string& source);
  /// Which sink is to be heard. If it gets no plain audio, the input is heard instead.
  void listen_to(const std::string& sink);

  const std::string& heard_sink() const { return heard_sink_; }
  bool hears_output() const;
  /// Call this many times a second.
  void poll();
  /// Like `take_meters`, but for any number of readers: the peaks fall by themselves.
  const Meters& shown_meters() const { return shown_; }

  /// Why the graph's file could not be followed. It stands until the file has been.
  const std::string& file_error() const { return desk().file_error; }
  void set_file_error(std::string error);
  /// What has happened since the last change, or with it.
  const std::vector<std::string>& notices() const { return notices_; }

 private:
  /// What belongs to one graph.
  struct Desk {
    Version version;
    History history = {};
    std::string file_error = {};
  };

  Desk& desk() { return desks_.at(name_); }
  const Desk& desk() const { return desks_.at(name_); }
  /// While the graph refuses its recordings, a change that still refuses them is let through.
  Fitter make_fitter(Refusal refusal = Refusal::throws) const;
  void change(const Version& next, Fitter& fitter, const Gesture& gesture);
  /// Returns whether only live parameters differ. Nothing has changed if it throws.
  bool go_to(const std::string& name, const Version& next, Fitter& fitter);
  /// The present version, with its draft tried again on the recordings of `fitter`.
  Version with_draft_tried(Fitter& fitter) const;
  void choose_sink(const Graph* earlier);
  void take_notice_of(const Diagnostics& diagnostics);
  Playback::Heard heard() const;

  std::string name_;
  std::map<std::string, Desk> desks_;
  Recordings recordings_;
  Facilities facilities_;
  bool may_listen_;
  std::optional<Fit> fit_;
  std::string heard_sink_;
  Playback playback_;
  std::uint64_t revision_ = 0;
  std::uint64_t changes_ = 0;
  Meters shown_;
  std::vector<std::string> notices_;
};

}  // namespace earflow::app
