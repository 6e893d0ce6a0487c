#pragma once

#include <functional>
#include <mutex>
#include <string>

#include "engine/plan.hpp"
#include "graph/tuning.hpp"
#include "live/player.hpp"

namespace earflow::app {

/// A running graph that requests and saved files change. Whoever uses it holds `mutex`.
class Controlled {
 public:
  explicit Controlled(Graph graph) : tuning_(std::move(graph)) {}
  virtual ~Controlled() = default;

  virtual const Plan& plan() const = 0;
  const Tuning& tuning() const { return tuning_; }

  // If either of these throws, all stays as it was.
  /// `what` names the values that differ.
  virtual void tune(Tuning next, const std::string& what);
  /// Goes over to a new version of the graph's file. Returns whether only live parameters differ.
  virtual bool follow_file(const Graph& saved, Diagnostics& diagnostics);

  /// Keeps the highest levels until they are taken.
  void note(const Meters& meters);
  Meters take_meters();

  std::mutex mutex;

 protected:
  /// Returns whether only live parameters differ, or throws with nothing changed.
  virtual bool adopt(const Graph& graph, Diagnostics& diagnostics) = 0;

  /// Calls `start` with `saved` and the values that were set in `earlier`, as far as they still
  /// apply. If they are refused, it gets `saved` as it is, and there is a warning.
  void keep_values(const Tuning& earlier, const Graph& saved, Diagnostics& diagnostics,
                   const std::function<void(const Graph&)>& start);

 private:
  Tuning tuning_;
  Meters meters_;
};

}  // namespace earflow::app
