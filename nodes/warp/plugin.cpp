#include <earflow/node.hpp>

#include "warp/types.hpp"

EARFLOW_PLUGIN(earflow::nodes::convolver_type(), earflow::nodes::warp_design_type())
