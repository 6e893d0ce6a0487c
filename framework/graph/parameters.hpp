// A graph's own parameters: how a file declares them, and what they take from those that they feed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/value.hpp"
#include "plugin/arguments.hpp"

namespace earflow {

/// A graph's parameter *feeds* each parameter whose value has its `$name`. This is one of those.
struct Use {
  /// As all of its value, as a number in its list or curve, or through an expression.
  enum class How { whole, part, computed };

  std::string name;  ///< As for an Assignment.
  Parameter fed;
  How how;
};

struct GraphParameter : Parameter {
  Argument argument = {};
  Argument usual = {};  ///< The file's default.
  std::vector<Use> uses = {};

  /// Those of an included graph are named after its node, as NODE.NAME.
  bool is_own() const { return name.find('.') == std::string::npos; }
};

/// One entry of a file's `parameters`.
class ParameterDeclaration {
 public:
  ParameterDeclaration(const Entry& entry, Diagnostics& diagnostics);

  std::string name;
  Position position;
  Value default_value;

  /// Checks a value against the declaration, and returns it. With `frequencies`, a list becomes a
  /// curve.
  Value take(Value value, Diagnostics& diagnostics) const;
  /// What the declaration leaves out comes from the parameters in `uses`, or else from the value.
  Parameter describe(const Value& value, const std::vector<Use>& uses) const;

 private:
  void read_key(const Entry& key, Diagnostics& diagnostics);

  Parameter stated_;
  std::optional<Kind> kind_;
  bool has_range_ = false;
};

}  // namespace earflow
