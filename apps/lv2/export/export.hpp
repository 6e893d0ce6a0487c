#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "export/ports.hpp"

namespace earflow::lv2 {

struct ExportOptions {
  std::string path;        ///< NAME.lv2.
  std::uint32_t channels;  ///< Of each source that gets the host's sound.
  Facilities facilities;
  std::function<void()> before_commit;  ///< May throw, to leave all as it was.
};

struct Exported {
  std::string uri;
  Ports ports;
};

/// Writes a graph as an LV2 bundle, in place of any that earflow has written there. Throws with the
/// reason, and with nothing changed, if the graph cannot be a plugin.
Exported export_bundle(const Graph& graph, const ExportOptions& options, Diagnostics& diagnostics);

}  // namespace earflow::lv2
