#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "graph/assignment.hpp"
#include "graph/parameters.hpp"

namespace earflow {

/// A value with each `$name` and `$(...)` in it replaced. Its rank is the highest of all it took.
struct Bound : Assignment {
  std::vector<std::pair<std::size_t, Use::How>> from = {};  ///< The parameters, by their index.
};

/// The parameters of one graph file, with their values.
class Bindings {
 public:
  /// Takes those of `assignments` that have no dot in their names. `prefix` is "outer." for an
  /// included graph. `spent` counts the values that are made, for all the files of a graph.
  Bindings(const Value& root, const Assignments& assignments, const std::string& prefix,
           std::size_t& spent, Diagnostics& diagnostics);

  /// Nothing after an error.
  std::optional<Bound> bind(Assignment written);
  /// Notes that a value has gone to the parameter `name`.
  void use(const Bound& bound, const std::string& name, const Parameter& fed);

  /// For a number that is given as the bare name of a parameter.
  void check_for_missing_dollar(const Bound& bound, const Parameter& fed);

  /// Once all uses are noted. Warns of parameters that have none.
  std::vector<GraphParameter> finish();

 private:
  struct Declared : ParameterDeclaration {
    Value usual = {};
    Bound given = {};
    Value passed = {};
    std::vector<Use> uses = {};
  };

  void declare(const Entry& entry, const Assignments& assignments);
  void replace(Value& value, Use::How how, Bound& bound);
  void substitute(Value& value, Use::How how, Bound& bound);
  void compute(Value& value, Bound& bound);
  const Declared& draw_on(std::size_t index, Use::How how, Bound& bound) const;
  void fail(const Position& position, const std::string& message);

  const Value& root_;
  bool is_special_;  // Whether `$` is.
  std::size_t& spent_;
  Diagnostics& diagnostics_;
  std::vector<Declared> declared_;
  std::vector<std::string> names_;
  std::size_t failures_ = 0;
};

}  // namespace earflow
