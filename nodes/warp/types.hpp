#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* convolver_type();
const earflow_node_type* warp_design_type();

}  // namespace earflow::nodes
