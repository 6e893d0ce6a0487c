// The files that nodes have the host read. Failures throw std::runtime_error with the path and the
// cause.
#pragma once

#include <earflow/format.hpp>
#include <string>
#include <vector>

#include "system/budget.hpp"

namespace earflow {

struct NodeAudio {
  Format format;
  std::vector<float> samples;  ///< Interleaved.
  std::string warning;
};

/// Any audio input, or taps as text. `rate` is for a file that has none of its own. What these
/// return counts against `memory`.
NodeAudio read_node_audio(const std::string& path, double rate, Reservation& memory);
std::string read_node_text(const std::string& path, Reservation& memory);

}  // namespace earflow
