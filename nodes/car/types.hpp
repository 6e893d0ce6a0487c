#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* car_cascade_type();
const earflow_node_type* carfac_type();

}  // namespace earflow::nodes
