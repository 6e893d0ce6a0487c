#include <earflow/node.hpp>

#include "gammatone/types.hpp"

EARFLOW_PLUGIN(earflow::nodes::gammatone_bank_type(), earflow::nodes::gammatone_eq_type())
