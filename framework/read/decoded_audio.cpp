#include "read/decoded_audio.hpp"

#include <algorithm>
#include <vector>

#include "base/text.hpp"
#include "system/temporary_copy.hpp"

namespace earflow {

DecodedAudio::DecodedAudio(Format format, const Read& read) : format_(std::move(format)) {
  constexpr std::uint64_t most_bytes = std::uint64_t{4} << 30;
  const std::size_t frame_bytes = format_.channels * sizeof(float);
  std::vector<float> chunk;
  std::uint64_t bytes = 0;
  file_ = temporary_copy("", [&](char* data, std::size_t room) {
    chunk.resize(room / frame_bytes * format_.channels);
    const std::size_t size = read(chunk) * frame_bytes;
    std::memcpy(data, chunk.data(), size);
    bytes += size;
    if (bytes > most_bytes)
      throw std::runtime_error("decoded, the audio is over the limit of " + byte_size(most_bytes));
    return size;
  });
  frames_ = bytes / frame_bytes;
}

DecodedAudio::Read DecodedAudio::reader() const {
  return [this, next = std::uint64_t{0}](std::span<float> room) mutable {
    const std::size_t frame_bytes = format_.channels * sizeof(float);
    const std::size_t wanted = std::min(room.size() / format_.channels, frames_ - next);
    const std::size_t frames =
        file_.read_at(next * frame_bytes, reinterpret_cast<char*>(room.data()),
                      wanted * frame_bytes) /
        frame_bytes;
    next += frames;
    return frames;
  };
}

}  // namespace earflow
