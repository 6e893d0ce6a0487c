// Parameters as plain numbers, which is how an audio host or an audio thread sets them.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "graph/assignment.hpp"
#include "graph/graph.hpp"

namespace earflow {

/// One number of a parameter. A boolean is 0 or 1, and a choice is its place among the choices.
struct Control {
  std::string parameter;
  std::size_t entry = 0;  ///< The index in a list or a curve, or in rows counted row by row.
};

struct ControlValue {
  Control control;
  double value;
};

/// The assignments that give a graph those values, and leave the other entries of their lists as
/// they are. Throws a UsageError if it has no such control.
Assignments assignments_of(const Graph& graph, const std::vector<ControlValue>& values);

/// Hands the values of controls from an audio thread to one that can design them.
class ControlBoard {
 public:
  /// Gives the graph these values, one for each control, or throws with nothing changed.
  using Adopt = std::function<void(const std::vector<double>& values)>;

  struct Refusal {
    std::size_t control;
    double value;
    std::string reason;
  };

  /// A NaN stands for a control that has not been set.
  explicit ControlBoard(const std::vector<double>& values);

  /// Neither allocates nor locks. Returns whether the value is a new one. A NaN is passed over.
  bool set(std::size_t control, double value) noexcept;

  // The rest is for one thread at a time.
  /// The values that the graph has.
  const std::vector<double>& adopted() const { return adopted_; }
  /// Call this when the parameter was set in some other way. The next `set` then counts as new.
  void forget(std::size_t control);
  /// Offers all new values to the graph. One that it refuses holds up no other, and is offered
  /// again in the next call, since it may fit then. Returns each refusal only once.
  std::vector<Refusal> offer(const Adopt& adopt);

 private:
  std::vector<std::atomic<double>> wanted_;
  std::vector<double> adopted_;
  std::vector<double> refused_;
};

}  // namespace earflow
