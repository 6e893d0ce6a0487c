// The kinds of audio file that can be written, and what each can hold.
#pragma once

#include <string>
#include <vector>

#include "write/writer.hpp"

namespace earflow {

std::vector<std::string> audio_extensions();

struct AudioKind {
  int container;               ///< libsndfile's number, such as SF_FORMAT_WAV.
  int encoding;                ///< libsndfile's number, such as SF_FORMAT_PCM_16.
  std::uint32_t sample_bytes;  ///< 4 for floats, which also go into the lossy encoders.
  std::uint32_t channel_mask;  ///< For the header, or 0. Plain mono and stereo need none.
  std::string warning;         ///< What the user should know about such a file, or "".
};

/// `extension` is one of audio_extensions(). Throws a UsageError if that kind of file cannot hold
/// the signal.
AudioKind choose_audio_kind(const WriteRequest& request, const std::string& extension);

}  // namespace earflow
