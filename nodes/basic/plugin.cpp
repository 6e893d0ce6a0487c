#include <earflow/node.hpp>

#include "basic/types.hpp"

using namespace earflow::nodes;

EARFLOW_PLUGIN(source_type(), sink_type(), generator_type(), gain_type(), sum_type(), select_type(),
               merge_type(), downmix_type(), matrix_type(), delay_type(), resample_type(),
               frame_energy_type())
