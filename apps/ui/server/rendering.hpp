#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "graph/tap.hpp"
#include "runner/runner.hpp"
#include "server/http_server.hpp"
#include "server/workbench.hpp"

namespace earflow::app {

/// Runs a part of a snapshot's graph for a request, and stops once that is abandoned.
class Rendering {
 public:
  Rendering(const Snapshot& snapshot, Graph part, const Request& request);
  /// Of the part that makes one signal.
  Rendering(const Snapshot& snapshot, const Connection& from, const Request& request)
      : Rendering(snapshot, tap(snapshot.plan.graph(), from), request) {}

  Runner& runner() { return runner_; }
  /// Both are those of the first sink.
  const Format& format() const { return runner_.plan().sink_signal(0).format; }
  std::uint64_t frames();

  /// `write` gets the first sink's frames.
  RunResult run(WriteFrames write = {});
  /// Ends early once `take` returns false.
  void run_while(const std::function<bool(std::span<const float>)>& take);

 private:
  std::vector<SharedAudio> sources_;
  std::function<bool()> is_abandoned_;
  Runner runner_;
  std::optional<std::uint64_t> frames_;
};

}  // namespace earflow::app
