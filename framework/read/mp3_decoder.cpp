#include <mpg123.h>

#include <algorithm>
#include <array>
#include <utility>

#include "read/decoder.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

class Mp3Decoder final : public Decoder {
 public:
  explicit Mp3Decoder(const Descriptor& file)
      : file_(file), start_(lseek(file.get(), 0, SEEK_CUR)) {
    if (!handle_) throw std::bad_alloc();
    mpg123_param(handle_.get(), MPG123_ADD_FLAGS,
                 MPG123_QUIET | MPG123_GAPLESS | MPG123_FORCE_FLOAT, 0);
    mpg123_param(handle_.get(), MPG123_RESYNC_LIMIT, -1, 0);  // Go on after any damage.
    mpg123_open_feed(handle_.get());
    if (!find_format()) throw NotRecognised();
    format = present_;
    // Fed like this, mpg123 gives only a length that the file states.
    if (const auto frames = mpg123_length(handle_.get()); frames > 0) promised_frames = frames;
  }

  std::size_t read(std::span<float> samples) override {
    std::size_t count = 0;
    while (count < samples.size() && (!frame_.empty() || next_frame())) {
      const std::size_t part = std::min(frame_.size(), samples.size() - count);
      std::copy_n(frame_.data(), part, &samples[count]);
      frame_ = frame_.subspan(part);
      count += part;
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

  bool find_format() {
    long rate = 0;
    int channels = 0;
    int status = 0;
    do {
      status = mpg123_getformat(handle_.get(), &rate, &channels, nullptr);
    } while (status == MPG123_NEED_MORE && feed());
    present_ = {static_cast<double>(rate), static_cast<std::uint32_t>(channels)};
    return status == MPG123_OK;
  }

  bool next_frame() {
    while (frame_.empty()) {
      unsigned char* audio = nullptr;
      std::size_t bytes = 0;
      const int status = mpg123_decode_frame(handle_.get(), nullptr, &audio, &bytes);
      if (status == MPG123_NEW_FORMAT && find_format()) continue;
      if (status == MPG123_NEED_MORE && feed()) continue;
      if (status == MPG123_ERR) flaw = "is damaged, and was read up to there";
      if (status != MPG123_OK) return false;
      if (is_sound()) frame_ = {reinterpret_cast<const float*>(audio), bytes / sizeof(float)};
    }
    return true;
  }

  /// Whether the frame that was just decoded belongs to the signal. Notes what was passed over.
  bool is_sound() {
    mpg123_frameinfo info{};
    mpg123_info(handle_.get(), &info);
    const off_t place = mpg123_framepos(handle_.get());
    const off_t expected = std::exchange(next_place_, place + info.framesize);
    const bool follows = expected == 0 || place <= expected;
    if (layer_ == 0) layer_ = info.layer;
    const bool fits = present_ == format && info.layer == layer_;
    strange_frames_ = fits ? 0 : follows ? strange_frames_ + 1 : 1;
    if (strange_frames_ == packets_that_prove_a_change) {
      if (present_ != format) throw std::runtime_error(change_midway(format, present_));
      layer_ = info.layer;
    }
    const auto gap = static_cast<std::uint64_t>(start_ + expected);
    if (!fits || (!follows && !is_tag(file_.read_at(gap, tag_start_bytes))))
      flaw = "is damaged, and what could not be decoded was skipped";
    return fits;
  }

  const Descriptor& file_;
  off_t start_;
  std::unique_ptr<mpg123_handle, void (*)(mpg123_handle*)> handle_{mpg123_new(nullptr, nullptr),
                                                                   mpg123_delete};
  Format present_;
  int layer_ = 0;
  int strange_frames_ = 0;
  off_t next_place_ = 0;
  std::span<const float> frame_;  // What is left of the last one, in mpg123's own buffer.
};

}  // namespace

std::unique_ptr<Decoder> open_mp3_decoder(const Descriptor& file) {
  return std::make_unique<Mp3Decoder>(file);
}

}  // namespace earflow
