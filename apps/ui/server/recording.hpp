#pragma once

#include <memory>
#include <string>

#include "read/decoded_audio.hpp"

namespace earflow::app {

using SharedAudio = std::shared_ptr<const DecodedAudio>;

/// The audio that the page works on.
struct Recording {
  std::string name;
  SharedAudio audio;
  std::string warning = {};
};

/// Reads all of it, so that damage anywhere shows now. Throws a UsageError.
Recording read_recording(const std::string& path, const std::string& name, double array_rate = 0);

}  // namespace earflow::app
