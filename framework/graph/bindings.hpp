#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "graph/assignment.hpp"
#include "graph/parameters.hpp"

namespace earflow {

/// A value with each `$name` and `$(...)` in it replaced. Its rank is the highest among
/// its own and those of the parameters in it.
struct Bound : Assignment {
  std::vector<std::pair<std::size_t, Use::How>> from = {};  ///< The parameters, by their index.
};

/// The parameters of one graph file, with their values.
class Bindings {
 public:
  /// Takes those of `assignments` that have no dot in their names. `prefix` is "outer." for an
  /// included graph. `values_made` counts the values that are made, for all the files of a graph.
  Bindings(const Value& root, const Assignments& assignments, const std::string& prefix,
           std::size_t& values_made, Diagnostics& diagnostics);

  /// Replaces each `$name` and `$(...)`. Nothing after an error.
  std::optional<Bound> bind(Assignment written);
  /// Notes that a value has gone to the parameter `name`.
  void use(const Bound& bound, const std::string& name, const Parameter& fed);

  /// Throws for `db: lift`, where `db: $lift` was meant.
  void check_for_missing_dollar(const Bound& bound, const Parameter& fed);

  /// Once all uses are noted. Warns of parameters that have none.
  std::vector<GraphParameter> finish();

 private:
  struct Declared : ParameterDeclaration {
    Value usual = {};   // The file's default.
    Bound given = {};   // An assignment's value, or else the default.
    Value passed = {};  // What `$name` becomes: `given`, after ParameterDeclaration::take.
    std::vector<Use> uses = {};
  };

  void declare(const Entry& entry, const Assignments& assignments);
  void replace(Value& value, Use::How how, Bound& bound);
  void substitute(Value& value, Use::How how, Bound& bound);
  void compute(Value& value, Bound& bound);
  const Declared& take_from(std::size_t index, Use::How how, Bound& bound) const;
  void fail(const Position& position, const std::string& message);

  const Value& root_;
  bool has_parameters_;  // If not, `$` is a plain character.
  std::size_t& values_made_;
  Diagnostics& diagnostics_;
  std::vector<Declared> declared_;
  std::vector<std::string> names_;
  std::size_t failures_ = 0;
};

}  // namespace earflow
