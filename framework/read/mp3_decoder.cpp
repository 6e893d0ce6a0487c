#include <mpg123.h>

#include <array>

#include "read/decoder.hpp"

namespace earflow {
namespace {

class Mp3Decoder final : public Decoder {
 public:
  explicit Mp3Decoder(const Descriptor& file) : file_(file) {
    if (!handle_) throw std::bad_alloc();
    mpg123_param(handle_.get(), MPG123_ADD_FLAGS,
                 MPG123_QUIET | MPG123_GAPLESS | MPG123_FORCE_FLOAT, 0);
    mpg123_param(handle_.get(), MPG123_RESYNC_LIMIT, -1, 0);  // Go on after any damage.
    mpg123_open_feed(handle_.get());
    const std::optional<Format> first = next_format();
    if (!first) throw std::runtime_error("it is damaged, or not audio (no MP3 frame was found)");
    format = *first;
    // Fed like this, mpg123 gives only a length that the file states.
    if (const auto frames = mpg123_length(handle_.get()); frames > 0) promised_frames = frames;
  }

  std::size_t read(std::span<float> samples) override {
    std::size_t count = 0;
    while (count < samples.size()) {
      std::size_t bytes = 0;
      const int status = mpg123_read(handle_.get(), &samples[count],
                                     (samples.size() - count) * sizeof(float), &bytes);
      count += bytes / sizeof(float);
      if (status == MPG123_NEW_FORMAT) require_same_format();
      if (status == MPG123_ERR) flaw = "is damaged";
      if (status == MPG123_ERR || status == MPG123_DONE || (status == MPG123_NEED_MORE && !feed()))
        break;
    }
    return count / format.channels;
  }

 private:
  bool feed() {
    std::array<unsigned char, 16384> chunk;
    const std::size_t count = file_.read(chunk.data(), chunk.size());
    if (count < chunk.size() && errno != 0) throw std::runtime_error(std::strerror(errno));
    return count > 0 && mpg123_feed(handle_.get(), chunk.data(), count) == MPG123_OK;
  }

  std::optional<Format> next_format() {
    long rate = 0;
    int channels = 0;
    int status = 0;
    do {
      status = mpg123_getformat(handle_.get(), &rate, &channels, nullptr);
    } while (status == MPG123_NEED_MORE && feed());
    if (status != MPG123_OK) return std::nullopt;
    return Format{static_cast<double>(rate), static_cast<std::uint32_t>(channels)};
  }

  void require_same_format() {
    const std::optional<Format> now = next_format();
    if (now && now->rate == format.rate && now->channels == format.channels) return;
    throw std::runtime_error("its rate or its channels change midway; convert it with ffmpeg");
  }

  const Descriptor& file_;
  std::unique_ptr<mpg123_handle, void (*)(mpg123_handle*)> handle_{mpg123_new(nullptr, nullptr),
                                                                   mpg123_delete};
};

}  // namespace

std::unique_ptr<Decoder> open_mp3_decoder(const Descriptor& file) {
  return std::make_unique<Mp3Decoder>(file);
}

}  // namespace earflow
