// Samples that are written in a graph, in place of the audio file that a node would read.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/value.hpp"

namespace earflow {

struct WrittenSamples {
  double rate = 0;  ///< 0 for that of the node's signal.
  std::uint32_t channels = 0;
  std::vector<float> samples = {};  ///< Interleaved.

  bool operator==(const WrittenSamples&) const = default;
};

/// Whether a value is meant as such: a list of frames, or a map with `samples`.
bool holds_samples(const Value& value);

/// Null after an error.
std::shared_ptr<const WrittenSamples> read_written_samples(const Value& value,
                                                           Diagnostics& diagnostics);

}  // namespace earflow
