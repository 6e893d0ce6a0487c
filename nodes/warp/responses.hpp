// What the nodes that take impulse responses from a `file` have in common.
#pragma once

#include <earflow/node.hpp>
#include <vector>

#include "warp/sofa/measurements.hpp"

namespace earflow::nodes {

std::vector<Parameter> response_parameters();

struct LoadedResponses : sofa::Responses {
  bool has_direction = false;
  std::size_t file_frames = 0;
  double known_hz = 0;   ///< Above this, resampling has left nothing.
  std::size_t lead = 0;  ///< Frames before time 0, which hold the resampler's ringing.
};

/// Reads them and brings them to the input's rate, keeping their gain. Sets the output's format:
/// one response serves every channel, and several serve a channel each or fan out a mono input.
LoadedResponses load_responses(Setup& setup);

}  // namespace earflow::nodes
