// Audio that the server makes itself, for sources that the user has opened no file for.
#pragma once

#include <cstdint>

#include "server/recording.hpp"

namespace earflow::app {

/// Five seconds of mono or stereo: sung vowels, a hiss, plucked notes and a sweep.
Recording built_in_recording(std::uint32_t channels);

/// White noise of the same format, length and power.
SharedAudio noise_like(const DecodedAudio& audio);

}  // namespace earflow::app
