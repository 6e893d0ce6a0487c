#pragma once

#include "plugin/node_files.hpp"

namespace earflow {

/// A ReadAudio for any audio input, and for taps as text.
NodeAudio read_node_audio(const std::string& path, double rate, Reservation& memory);

}  // namespace earflow
