#pragma once

#include <cstdint>
#include <vector>

#include "commands/graph_options.hpp"
#include "live/session.hpp"
#include "terminal/command.hpp"

namespace earflow::app {

/// The options of the commands that play.
class DeviceOptions {
 public:
  std::vector<Option> options() {
    return {{"--api", "NAME", "jack, pulse or alsa (the first of these that has devices)",
             &session_.devices.api},
            {"--input-device", "D", "A device's name, or part of it", &session_.devices.input},
            {"--output-device", "D", "A device's name, or part of it", &session_.devices.output},
            rate_option(rate_, "The rate (the device's own)"),
            block_option(block_),
            threads_option(threads_, "Threads for the graph (1, inside the audio callback)"),
            {"--buffer-ms", "MS", "How far several threads work ahead (40)",
             Number{&session_.buffer_ms, 0, 5000, false}}};
  }

  SessionOptions session(const GraphOptions& graph) const {
    SessionOptions session = session_;
    session.rate = static_cast<unsigned>(rate_);
    session.threads = static_cast<unsigned>(threads_);
    session.facilities = graph.facilities();
    session.block_frames = static_cast<std::uint32_t>(block_);
    return session;
  }

 private:
  SessionOptions session_{};
  double rate_ = 0;
  double block_ = 256;
  double threads_ = 1;
};

}  // namespace earflow::app
