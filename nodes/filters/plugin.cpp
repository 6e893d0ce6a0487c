#include <earflow/node.hpp>

#include "filters/types.hpp"

using namespace earflow::nodes;

EARFLOW_PLUGIN(filter_type(), filter_bank_type(), biquad_type(), parametric_eq_type(),
               hilbert_type())
