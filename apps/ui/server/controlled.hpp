#pragma once

#include <mutex>
#include <string>

#include "engine/plan.hpp"
#include "graph/tuning.hpp"
#include "live/player.hpp"

namespace earflow::app {

/// One action of the user, such as a drag of a slider. Changes that follow each other under one
/// name are undone as one.
struct Gesture {
  std::string name = {};
  bool ends_with_pause = false;  ///< For callers that do not say when a gesture is over.
};

/// A running graph that requests and saved files change. Whoever uses it holds `mutex`.
class Controlled {
 public:
  virtual ~Controlled() = default;

  virtual const Plan& plan() const = 0;
  virtual const Tuning& tuning() const = 0;

  // If either of these throws, all stays as it was.
  virtual void tune(Tuning next, const Gesture& gesture) = 0;
  /// Goes over to a new version of the graph's file. Returns whether only live parameters differ.
  virtual bool follow_file(const Graph& saved, Diagnostics& diagnostics) = 0;

  /// Keeps the highest levels until they are taken.
  void note(const Meters& meters);
  Meters take_meters();

  std::mutex mutex;

 private:
  Meters meters_;
};

}  // namespace earflow::app
