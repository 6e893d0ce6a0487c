#pragma once

#include <functional>
#include <memory>
#include <string>

#include "graph/assignment.hpp"
#include "graph/graph.hpp"

namespace earflow {

/// A graph's file, and what has been done to it since: first edits of its text, and then values.
/// Each change gives a new one, or throws a GraphError.
class Tuning {
 public:
  /// Throws if a graph cannot be used.
  using Check = std::function<void(const Graph&)>;

  explicit Tuning(Graph file);

  const Graph& file() const { return *file_; }
  /// With the edits of its text.
  const Graph& loaded() const { return *loaded_; }
  /// With the values too.
  const Graph& graph() const { return *graph_; }
  bool has_own_text() const { return loaded_ != file_; }
  /// Whether `without` has anything to take back.
  bool has_changed(const std::string& name) const;

  Tuning with(const Assignments& values) const;
  /// With what the file says for that parameter.
  Tuning without(const std::string& name) const;
  /// The text takes the place of all earlier changes. See earflow::with_text.
  Tuning with_text(const std::string& text) const;
  /// Carries the changes over to a new version of the file. One is dropped if that version has
  /// changed the same parameter or words, or if `check` now refuses it. A lost value gets a
  /// warning.
  Tuning following(Graph saved, const Check& check, Diagnostics& diagnostics) const;

 private:
  /// With these values in place of the present ones.
  Tuning with_only(Assignments values) const;
  Assignments those_that_fit(const Assignments& values, const Check& check) const;

  std::shared_ptr<const Graph> file_;
  std::shared_ptr<const Graph> loaded_;
  std::shared_ptr<const Graph> graph_;
  Assignments values_;
};

}  // namespace earflow
