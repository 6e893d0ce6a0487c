#pragma once

#include <string>
#include <vector>

#include "graph/assignment.hpp"
#include "graph/graph.hpp"

namespace earflow {

/// A graph as it was loaded, and the values that have been set since. Each change gives a new one,
/// or throws a GraphError.
class Tuning {
 public:
  explicit Tuning(Graph loaded, Assignments values = {});

  const Graph& loaded() const { return loaded_; }
  const Graph& graph() const { return graph_; }
  const Assignments& values() const { return values_; }

  Tuning with(const Assignments& values) const;
  Tuning without(const std::string& name) const;
  /// For a new version of the file. Values stay, unless that has changed the same parameter.
  Tuning following(Graph saved) const;

 private:
  Graph loaded_;
  Assignments values_;
  Graph graph_;
};

}  // namespace earflow
