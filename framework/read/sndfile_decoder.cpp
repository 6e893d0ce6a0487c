#include <fmt/format.h>

#include <algorithm>

#include "read/apple_layout.hpp"
#include "read/decoder.hpp"
#include "read/file_kind.hpp"
#include "read/file_start.hpp"
#include "read/sndfile_handle.hpp"

namespace earflow {
namespace {

class SndfileDecoder final : public Decoder {
 public:
  SndfileDecoder(const Descriptor& file, std::uint64_t start, const std::optional<WavHeader>& wav,
                 std::string_view extension)
      : file_(file),
        start_(start),
        length_(static_cast<sf_count_t>(file.size().value_or(start) - start)) {
    if (wav && !wav->is_w64) find_wav_end(*wav);
    SF_INFO info{};
    try {
      handle_ = open_sndfile(io(), SFM_READ, info, this);
    } catch (const std::runtime_error&) {
      throw NotRecognised();
    }
    format = {static_cast<double>(info.samplerate), static_cast<std::uint32_t>(info.channels)};
    if (info.frames != SF_COUNT_MAX) promised_frames = info.frames;
    if (wav) channel_mask = wav->channel_mask;
    if (wav && wav->tag == WavHeader::gsm) keep_whole_gsm_blocks(*wav);
    const int container = info.format & SF_FORMAT_TYPEMASK;
    if (is_guess(container, extension)) throw NotRecognised();
    if (!wav || wav->is_w64 || wav->data_bytes) check_size(!wav);
    weigh_against_ffmpeg(container, info.format & SF_FORMAT_SUBMASK);
    if (!is_second_best) apply_apple_layout(file, start, *this);
  }

  std::size_t read(std::span<float> samples) override {
    const sf_count_t count =
        sf_read_float(handle_.get(), samples.data(),
                      std::min(static_cast<sf_count_t>(samples.size()), samples_left_));
    samples_left_ -= count;
    if (error_ != 0) throw std::runtime_error(std::strerror(error_));
    if (sf_error(handle_.get()) != 0 && flaw.empty()) flaw = "is truncated or damaged";
    return static_cast<std::size_t>(count) / format.channels;
  }

 private:
  /// libsndfile takes two bytes for the mark of an Akai sampler, and any matrix for sound.
  bool is_guess(int container, std::string_view extension) const {
    if (container == SF_FORMAT_MPC2K) return extension != ".snd" && extension != ".mpc";
    return (container == SF_FORMAT_MAT4 || container == SF_FORMAT_MAT5) &&
           !is_matlab_audio(file_.read_at(start_, file_start_bytes));
  }

  /// What libsndfile is known to get wrong.
  void weigh_against_ffmpeg(int container, int encoding) {
    if (encoding >= SF_FORMAT_ALAC_16 && encoding <= SF_FORMAT_ALAC_32 && format.channels > 2) {
      is_second_best = true;
      flaw = "is ALAC, whose channels stay in Apple's order unless ffmpeg is installed";
    }
    // In a VOC file of several blocks, libsndfile reads the later blocks' headers as samples.
    if (container == SF_FORMAT_VOC) {
      is_second_best = true;
      flaw = "is a VOC file, which may be misread unless ffmpeg is installed";
    }
    if (container == SF_FORMAT_SVX && format.channels > 1) {
      is_second_best = true;
      flaw = "is a stereo 8SVX file, which is misread unless ffmpeg is installed";
    }
    // These are decoded less exactly.
    is_second_best |= (container == SF_FORMAT_AIFF && encoding == SF_FORMAT_IMA_ADPCM) ||
                      (encoding >= SF_FORMAT_G721_32 && encoding <= SF_FORMAT_G723_40);
  }

  /// Where the samples go on past their stated size, libsndfile is shown a size that is unknown.
  void find_wav_end(const WavHeader& wav) {
    const auto size = static_cast<std::uint64_t>(length_);
    const std::uint64_t end = std::min(wav.data_offset + wav.data_bytes.value_or(0), size);
    if (wav.data_bytes && is_wav_trailer(wav, file_.read_at(end, wav_trailer_bytes), size - end))
      return;
    unknown_size_end_ = static_cast<sf_count_t>(wav.data_offset);
    if (wav.data_bytes > 0U)
      flaw = "goes on past the size that its header states, and was read to its end";
  }

  /// libsndfile makes a block of noise of the byte that pads an odd number of them.
  void keep_whole_gsm_blocks(const WavHeader& wav) {
    constexpr std::uint64_t block_bytes = 65;
    constexpr std::uint64_t block_frames = 320;
    const std::uint64_t rest = static_cast<std::uint64_t>(length_) - wav.data_offset;
    const std::uint64_t bytes =
        unknown_size_end_ > 0 ? rest : std::min(rest, wav.data_bytes.value_or(rest));
    promised_frames = bytes / block_bytes * block_frames;
    samples_left_ = static_cast<sf_count_t>(bytes / block_bytes * block_frames);
  }

  /// Compares the file's size with its header. For most containers libsndfile would silently
  /// shorten the length to what is there.
  void check_size(bool also_if_longer) {
    constexpr std::uint64_t most_padding = 4096;
    const auto size = static_cast<std::uint64_t>(length_);
    const std::uint64_t declared =
        declared_size(file_.read_at(start_, file_start_bytes)).value_or(size);
    if (declared > size + 1) {  // Some leave out a last pad byte.
      flaw = fmt::format("is truncated: it promises {} bytes and has {}", declared, size);
    } else if (also_if_longer && declared > file_start_bytes && size > declared + most_padding &&
               !is_tag(file_.read_at(start_ + declared, tag_start_bytes))) {
      flaw = fmt::format("goes on past the size that its header states: it has {} bytes, not {}",
                         size, declared);
    }
  }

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
  sf_count_t unknown_size_end_ = 0;  // If not 0, `take` shows the 4 bytes before it as all ones.
  sf_count_t samples_left_ = SF_COUNT_MAX;
  int error_ = 0;
  SndfileHandle handle_;
};

}  // namespace

std::unique_ptr<Decoder> open_sndfile_decoder(const Descriptor& file, std::uint64_t start,
                                              const std::optional<WavHeader>& wav,
                                              std::string_view extension) {
  return std::make_unique<SndfileDecoder>(file, start, wav, extension);
}

}  // namespace earflow
