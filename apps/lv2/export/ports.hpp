#pragma once

#include <string>
#include <vector>

#include "bundle/controls.hpp"
#include "bundle/shape.hpp"

namespace earflow::lv2 {

/// In the order in which a plugin has them.
enum class PortRole { input, output, control, meter, latency };

struct Port {
  PortRole role;
  std::string symbol;  ///< A C identifier that no other port has.
  std::string name;
  bool is_side_chain = false;
  OfferedControl offer = {};  ///< For a control, and of a meter its unit and span.
};

using Ports = std::vector<Port>;

Ports list_ports(const Plan& plan, const Shape& shape);

}  // namespace earflow::lv2
