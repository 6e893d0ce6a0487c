#include <earflow/node.hpp>

#include "car/types.hpp"

EARFLOW_PLUGIN(earflow::nodes::car_cascade_type())
