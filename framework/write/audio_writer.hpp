// Audio files, in which each band of each channel is a channel.
#pragma once

#include <memory>
#include <string>

#include "write/writer.hpp"

namespace earflow {

/// `extension` is one of audio_extensions().
std::unique_ptr<Writer> open_audio_writer(const WriteRequest& request,
                                          const std::string& extension);

/// WAV for a pipe. Its header gives no length, unless the output turns out to be seekable.
std::unique_ptr<Writer> open_wav_stream_writer(const WriteRequest& request);

}  // namespace earflow
