#pragma once

#include <string>
#include <vector>

#include "graph/controls.hpp"

namespace earflow::lv2 {

/// A control port, which sets one number of a parameter.
struct OfferedControl {
  Control control;
  Parameter parameter;
  std::string suffix;  ///< What tells a list's entries apart: _3, or _250 for a curve's point.
  std::string label;   ///< The same for people: " 3", or " 250 Hz".
  /// A port that holds this leaves the parameter as the graph has it.
  float default_value;
  Range span;
  /// If the graph gives the parameter no number, the default lies below all values that it allows.
  /// This is then what a host shows for it, such as "auto".
  std::string default_label;
};

/// Those of the graph's own parameters or, if it has none, of its nodes' live ones. Text and paths
/// are no numbers, and have none.
std::vector<OfferedControl> offered_controls(const Graph& graph);

}  // namespace earflow::lv2
