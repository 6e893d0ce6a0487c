#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "live/player.hpp"
#include "live/recorder.hpp"
#include "live/sources.hpp"

namespace earflow {

/// The files that a session writes. A signal is recorded as it plays, and a summary is saved at the
/// end. The files stay open while the graph changes.
class SinkFiles {
 public:
  /// Each of `outputs` is [NODE=]FILE. Throws a UsageError if one of `sources` plays that file.
  void open(const Plan& plan, const std::vector<std::string>& outputs, const Sources& sources);

  std::vector<Recorder*> recorders() const;
  /// For each recording, its path and where it is until it is whole.
  std::vector<std::pair<std::string, std::string>> paths() const;

  /// Finds the sink for each of `recorders`, in this or a later version of the graph. Throws a
  /// GraphError if that is gone, or has another format.
  std::vector<Routing::Output> route(const Plan& plan, Diagnostics& diagnostics) const;
  /// Throws a UsageError if one of `sources` plays a file that is being recorded.
  void refuse_to_play(const Sources& sources) const;
  /// Throws what has gone wrong in writing.
  void check() const;

  /// Puts the recordings in place; see Recorder::finish. If the session is `whole`, it also saves
  /// the summaries of `player`, which runs at `rate`.
  std::vector<Take> finish(bool whole, Player& player, double rate);

 private:
  struct Recording {
    std::string name;  // Of the sink.
    std::unique_ptr<Recorder> recorder;
  };
  struct SummaryFile {
    std::string name;  // Of the sink.
    std::string path;
    Format format;
    std::unique_ptr<Writer> writer;

    Take save(Player& player, double rate) const;
  };

  std::vector<Recording> recordings_;
  std::vector<SummaryFile> summary_files_;
};

}  // namespace earflow
