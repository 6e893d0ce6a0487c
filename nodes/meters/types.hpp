#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* summary_type();
const earflow_node_type* weighting_type();
const earflow_node_type* bs1770_type();
const earflow_node_type* zwicker_type();

}  // namespace earflow::nodes
