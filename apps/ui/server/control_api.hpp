// The routes that `live --control` and `ui` share. docs/ui.md describes them.
#pragma once

#include <mutex>
#include <vector>

#include "engine/plan.hpp"
#include "live/player.hpp"
#include "server/http_server.hpp"

namespace earflow::app {

/// A running graph, as the routes see it. They hold `mutex` while they use it, and so must its
/// owner.
class Controlled {
 public:
  virtual ~Controlled() = default;
  virtual const Plan& plan() const = 0;
  /// Goes over to the same graph with other values, or throws with nothing changed. `what` names
  /// them.
  virtual void change_to(const Graph& graph, const std::string& what) = 0;

  /// Keeps the highest levels until they are taken.
  void note(const Meters& meters);
  Meters take_meters();

  std::mutex mutex;

 private:
  Meters meters_;
};

/// What it takes to run the graph apart from the one that plays, and without holding its lock.
struct GraphCopy {
  explicit GraphCopy(const Plan& plan);
  Plan plan() const;

  Graph graph;
  std::vector<Format> sources;
  PlanOptions options;
};

/// For a route that designs a graph. Where memory is short, its requests wait for each other. Call
/// this before the server starts.
Handler taking_turns(const Controlled& controlled, Handler handler);

void add_control_routes(HttpServer& server, Controlled& controlled);

}  // namespace earflow::app
