#include <earflow/node.hpp>

#include "meters/types.hpp"

using namespace earflow::nodes;

EARFLOW_PLUGIN(summary_type(), weighting_type(), bs1770_type(), zwicker_type())
