#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* follower_type();
const earflow_node_type* compressor_type();
const earflow_node_type* limiter_type();
const earflow_node_type* dct_type();
const earflow_node_type* deltas_type();
const earflow_node_type* formula_type();

}  // namespace earflow::nodes
