#include <earflow/node.hpp>

#include "scores/types.hpp"

using namespace earflow::nodes;

EARFLOW_PLUGIN(stoi_type(), haspi_type(), hasqi_type(), haaqi_type())
