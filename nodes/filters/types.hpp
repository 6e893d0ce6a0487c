#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* filter_type();
const earflow_node_type* filter_bank_type();
const earflow_node_type* biquad_type();
const earflow_node_type* parametric_eq_type();
const earflow_node_type* hilbert_type();

}  // namespace earflow::nodes
