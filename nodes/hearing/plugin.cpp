#include <earflow/node.hpp>

#include "hearing/types.hpp"

using namespace earflow::nodes;

EARFLOW_PLUGIN(adaptation_type(), modulation_bank_type(), nal_r_type(), binaural_cues_type())
