#include <earflow/node.hpp>

#include "bands/types.hpp"

using namespace earflow::nodes;

EARFLOW_PLUGIN(follower_type(), compressor_type(), limiter_type(), dct_type(), deltas_type(),
               formula_type())
