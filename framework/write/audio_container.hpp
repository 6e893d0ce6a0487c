// The kinds of audio file that can be written, and what each can hold.
#pragma once

#include <string>
#include <vector>

#include "write/writer.hpp"

namespace earflow {

std::vector<std::string> audio_extensions();

/// In libsndfile's numbers.
struct AudioKind {
  int container;
  int encoding;
};

/// `extension` is one of those. Throws a UsageError if that kind of file cannot hold the signal.
AudioKind choose_audio_kind(const WriteRequest& request, const std::string& extension);

}  // namespace earflow
