#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* stoi_type();
const earflow_node_type* haspi_type();
const earflow_node_type* hasqi_type();
const earflow_node_type* haaqi_type();

}  // namespace earflow::nodes
