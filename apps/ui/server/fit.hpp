#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "server/recordings.hpp"

namespace earflow::app {

/// A graph, designed for its recordings.
struct Fit {
  Plan plan;
  std::vector<Recording> recordings;  ///< One for each source.
  std::vector<SharedAudio> audio;     ///< What it is designed for.
  /// Why the graph refuses the recordings, if it does. It is then designed for the built-in clip,
  /// only so that it can be changed until it takes them.
  std::string refusal = {};
  bool has_glided = false;  ///< Only live parameters differ from the fit before.
};

/// Tries graphs for one change of the page's state, and keeps the last that fitted.
class Fitter {
 public:
  /// What to do with a graph that refuses the recordings.
  enum class Refusal { throws, is_kept };

  Fitter(Recordings recordings, Facilities facilities, const Fit* earlier, Refusal refusal)
      : recordings_(std::move(recordings)),
        facilities_(std::move(facilities)),
        earlier_(earlier),
        refusal_(refusal) {}

  /// Designs the graph, unless it is the one that fitted last.
  /// Throws a GraphError, or a UsageError if a source's file cannot be read.
  const Fit& operator()(const Graph& graph);
  Recordings& recordings() { return recordings_; }

 private:
  Fit fit(const Graph& graph);
  /// A source keeps its own recording when it is renamed.
  void follow_renamed_sources(const Graph& graph);
  Fit design(const Graph& graph, const std::vector<Recording>& recordings) const;

  Recordings recordings_;
  Facilities facilities_;
  const Fit* earlier_;
  Refusal refusal_;
  std::optional<Fit> last_;
};

}  // namespace earflow::app
