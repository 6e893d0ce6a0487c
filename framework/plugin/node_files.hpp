// The files that nodes have the host read. Failures throw a FileError, and what is read counts
// against `memory`.
#pragma once

#include <earflow/format.hpp>

#include <functional>
#include <string>
#include <vector>

#include "system/budget.hpp"

namespace earflow {

struct NodeAudio {
  Format format;
  std::vector<float> samples;  ///< Interleaved.
  std::string warning;
};

/// The core knows no codec, so it is handed one of these. `rate` is for a file that has none.
using ReadAudio =
    std::function<NodeAudio(const std::string& path, double rate, Reservation& memory)>;

/// What the host gives to every node.
struct Facilities {
  ReadAudio read_audio;
  SharedBudget budget = std::make_shared<MemoryBudget>();
  /// If set, hears of each file before a node or a source reads it. `named` is the path that the
  /// graph gives, which differs for a file that another includes.
  std::function<void(const std::string& path, const std::string& named)> on_read = {};
};

std::string read_node_text(const std::string& path, std::size_t most_bytes, Reservation& memory);

}  // namespace earflow
