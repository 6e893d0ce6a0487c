#include <mpg123.h>

#include <algorithm>
#include <array>
#include <utility>

#include "read/decoder.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

/// mpg123, fed from a file.
class Mp3Stream {
 public:
  Mp3Stream(const Descriptor& file, std::uint64_t start) : file_(file), position_(start) {
    if (!handle_) throw std::bad_alloc();
    mpg123_param(get(), MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_GAPLESS | MPG123_FORCE_FLOAT, 0);
    mpg123_param(get(), MPG123_RESYNC_LIMIT, -1, 0);  // Go on after any damage.
    mpg123_open_feed(get());
  }

  mpg123_handle* get() const { return handle_.get(); }

  /// False at the end of the file.
  bool feed() {
    std::array<char, 16384> chunk;
    const std::size_t count = file_.read_at(position_, chunk.data(), chunk.size());
    if (count < chunk.size() && errno != 0) throw std::runtime_error(std::strerror(errno));
    position_ += count;
    return count > 0 &&
           mpg123_feed(get(), reinterpret_cast<unsigned char*>(chunk.data()), count) == MPG123_OK;
  }

 private:
  const Descriptor& file_;
  std::uint64_t position_;
  std::unique_ptr<mpg123_handle, void (*)(mpg123_handle*)> handle_{mpg123_new(nullptr, nullptr),
                                                                   mpg123_delete};
};

/// mpg123 finds frames in any bytes. In real audio many follow each other, unless it is so short
/// that a few are all of it.
bool has_row_of_frames(const Descriptor& file, std::uint64_t start) {
  constexpr int enough = 12;
  constexpr off_t longest_lead = 4096;  // For a frame that states the length, and is not reported.
  Mp3Stream stream(file, start);
  int in_a_row = 0;
  off_t row_start = 0;
  off_t row_end = 0;
  for (int status = MPG123_OK; in_a_row < enough && status != MPG123_ERR;) {
    status = mpg123_framebyframe_next(stream.get());
    if (status == MPG123_DONE || (status == MPG123_NEED_MORE && !stream.feed())) break;
    if (status != MPG123_OK && status != MPG123_NEW_FORMAT) continue;
    mpg123_frameinfo info{};
    mpg123_info(stream.get(), &info);
    const off_t place = mpg123_framepos(stream.get());
    if (in_a_row == 0 || place > row_end) {
      row_start = place;
      in_a_row = 0;
    }
    row_end = place + info.framesize;
    // A 16-bit sample of -1 reads as the start of a frame of layer 1, so raw audio is full of them.
    const bool is_likely = info.layer > 1 || (row_start == 0 && info.bitrate >= 32);
    in_a_row = is_likely ? in_a_row + 1 : 0;
  }
  const std::string rest = file.read_at(start + static_cast<std::uint64_t>(row_end), longest_lead);
  return in_a_row >= enough ||
         (in_a_row > 0 && row_start < longest_lead && (rest.size() < longest_lead || is_tag(rest)));
}

class Mp3Decoder final : public Decoder {
 public:
  Mp3Decoder(const Descriptor& file, std::uint64_t start)
      : file_(file), start_(start), stream_(file, start) {
    if (!find_format()) throw NotRecognised();
    format = present_;
    // Fed like this, mpg123 gives only a length that the file states.
    if (const auto frames = mpg123_length(stream_.get()); frames > 0) promised_frames = frames;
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
  bool find_format() {
    long rate = 0;
    int channels = 0;
    int status = 0;
    do {
      status = mpg123_getformat(stream_.get(), &rate, &channels, nullptr);
    } while (status == MPG123_NEED_MORE && stream_.feed());
    present_ = {static_cast<double>(rate), static_cast<std::uint32_t>(channels)};
    return status == MPG123_OK;
  }

  bool next_frame() {
    while (frame_.empty()) {
      unsigned char* audio = nullptr;
      std::size_t bytes = 0;
      const int status = mpg123_decode_frame(stream_.get(), nullptr, &audio, &bytes);
      if (status == MPG123_NEW_FORMAT && find_format()) continue;
      if (status == MPG123_NEED_MORE && stream_.feed()) continue;
      if (status == MPG123_ERR) flaw = "is damaged, and was read up to there";
      if (status != MPG123_OK) return false;
      if (is_sound()) frame_ = {reinterpret_cast<const float*>(audio), bytes / sizeof(float)};
    }
    return true;
  }

  /// Whether the frame that was just decoded belongs to the signal. Notes what was passed over.
  bool is_sound() {
    mpg123_frameinfo info{};
    mpg123_info(stream_.get(), &info);
    const off_t place = mpg123_framepos(stream_.get());
    const off_t expected = std::exchange(next_place_, place + info.framesize);
    const bool follows = expected == 0 || place <= expected;
    if (layer_ == 0) layer_ = info.layer;
    const bool fits = present_ == format && info.layer == layer_;
    strange_frames_ = fits ? 0 : follows ? strange_frames_ + 1 : 1;
    if (strange_frames_ == packets_that_prove_a_change) {
      if (present_ != format) throw std::runtime_error(change_midway(format, present_));
      layer_ = info.layer;
    }
    const std::uint64_t gap = start_ + static_cast<std::uint64_t>(expected);
    if (!fits || (!follows && !is_tag(file_.read_at(gap, tag_start_bytes))))
      flaw = "is damaged, and what could not be decoded was skipped";
    return fits;
  }

  const Descriptor& file_;
  std::uint64_t start_;
  Mp3Stream stream_;
  Format present_;
  int layer_ = 0;
  int strange_frames_ = 0;
  off_t next_place_ = 0;
  std::span<const float> frame_;  // What is left of the last one, in mpg123's own buffer.
};

}  // namespace

std::unique_ptr<Decoder> open_mp3_decoder(const Descriptor& file, std::uint64_t start) {
  if (!has_row_of_frames(file, start)) throw NotRecognised();
  return std::make_unique<Mp3Decoder>(file, start);
}

}  // namespace earflow
