#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* gammatone_bank_type();
const earflow_node_type* gammatone_eq_type();

}  // namespace earflow::nodes
