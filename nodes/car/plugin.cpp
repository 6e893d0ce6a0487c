#include <earflow/node.hpp>

#include "car/types.hpp"

EARFLOW_PLUGIN(earflow::nodes::car_cascade_type(), earflow::nodes::carfac_type())
