#include <fmt/format.h>

#include <algorithm>

#include "read/decoder.hpp"
#include "read/file_start.hpp"
#include "read/ogg_pages.hpp"
#include "read/sndfile_handle.hpp"

namespace earflow {
namespace {

class SndfileDecoder final : public Decoder {
 public:
  SndfileDecoder(const Descriptor& file, std::uint64_t start, const std::optional<WavHeader>& wav)
      : file_(file),
        start_(start),
        length_(static_cast<sf_count_t>(file.size().value_or(start) - start)) {
    if (wav && !wav->data_bytes) unknown_size_end_ = static_cast<sf_count_t>(wav->data_offset);
    SF_INFO info{};
    try {
      handle_ = open_sndfile(io(), SFM_READ, info, this);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format(
          "it is damaged, or not audio of a kind that earflow reads ({})", error.what()));
    }
    format = {static_cast<double>(info.samplerate), static_cast<std::uint32_t>(info.channels)};
    if (info.frames != SF_COUNT_MAX) promised_frames = info.frames;

    // For most containers libsndfile promises only what is there, and says nothing.
    const std::uint64_t declared = declared_size(file.read_at(start, file_start_bytes)).value_or(0);
    if (declared > static_cast<std::uint64_t>(length_) + 1) {  // Some leave out a last pad byte.
      flaw = fmt::format("is truncated: it promises {} bytes and has {}", declared, length_);
    }
    if ((info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_OGG) return;
    if (!promised_frames) flaw = "is truncated";
    if (is_chained_ogg(file))
      flaw = "holds several streams in a row, and only the first is read; convert it with ffmpeg";
  }

  std::size_t read(std::span<float> samples) override {
    const sf_count_t count =
        sf_read_float(handle_.get(), samples.data(), static_cast<sf_count_t>(samples.size()));
    if (error_ != 0) throw std::runtime_error(std::strerror(error_));
    if (sf_error(handle_.get()) != 0 && flaw.empty()) flaw = "is truncated or damaged";
    return static_cast<std::size_t>(count) / format.channels;
  }

 private:
  static SndfileDecoder& self(void* decoder) { return *static_cast<SndfileDecoder*>(decoder); }
  static SF_VIRTUAL_IO io() {
    return {
        .get_filelen = [](void* decoder) { return self(decoder).length_; },
        .seek = [](sf_count_t offset, int whence,
                   void* decoder) { return self(decoder).seek(offset, whence); },
        .read = [](void* data, sf_count_t size,
                   void* decoder) { return self(decoder).take(static_cast<char*>(data), size); },
        .write = nullptr,
        .tell = [](void* decoder) { return self(decoder).position_; }};
  }

  sf_count_t seek(sf_count_t offset, int whence) {
    const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? position_ : length_;
    if (offset < -base) return -1;
    return position_ = base + std::min(offset, length_ - base);
  }

  sf_count_t take(char* data, sf_count_t size) {
    const auto wanted = static_cast<std::size_t>(std::min(size, length_ - position_));
    const auto count = static_cast<sf_count_t>(
        file_.read_at(start_ + static_cast<std::uint64_t>(position_), data, wanted));
    error_ = errno;
    // libsndfile believes a WAV's data size of 0, and takes all ones for "up to the end".
    for (sf_count_t at = std::max(unknown_size_end_ - 4, position_);
         at < std::min(unknown_size_end_, position_ + count); ++at)
      data[at - position_] = '\xFF';
    position_ += count;
    return count;
  }

  const Descriptor& file_;
  std::uint64_t start_;
  sf_count_t length_;
  sf_count_t position_ = 0;
  sf_count_t unknown_size_end_ = 0;
  int error_ = 0;
  SndfileHandle handle_;
};

}  // namespace

std::unique_ptr<Decoder> open_sndfile_decoder(const Descriptor& file, std::uint64_t start,
                                              const std::optional<WavHeader>& wav) {
  return std::make_unique<SndfileDecoder>(file, start, wav);
}

}  // namespace earflow
