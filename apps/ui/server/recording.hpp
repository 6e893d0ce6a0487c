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

/// A few seconds of mono or stereo that are made here: sung vowels, a hiss, plucked notes and a
/// sweep.
Recording built_in_recording(std::uint32_t channels);

/// White noise of the same format, length and power.
SharedAudio noise_like(const DecodedAudio& audio);

}  // namespace earflow::app
