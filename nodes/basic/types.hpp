#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* source_type();
const earflow_node_type* sink_type();
const earflow_node_type* generator_type();
const earflow_node_type* gain_type();
const earflow_node_type* sum_type();
const earflow_node_type* select_type();
const earflow_node_type* merge_type();
const earflow_node_type* downmix_type();
const earflow_node_type* matrix_type();
const earflow_node_type* delay_type();
const earflow_node_type* resample_type();
const earflow_node_type* frame_energy_type();

}  // namespace earflow::nodes
