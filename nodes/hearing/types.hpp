#pragma once

#include <earflow/node.h>

namespace earflow::nodes {

const earflow_node_type* adaptation_type();
const earflow_node_type* modulation_bank_type();
const earflow_node_type* nal_r_type();
const earflow_node_type* binaural_cues_type();

}  // namespace earflow::nodes
