// Shows libsndfile the samples of a WAV file as a headerless file that is read once, in order.
#include <algorithm>
#include <array>

#include "read/decoder.hpp"
#include "read/sndfile_handle.hpp"

namespace earflow {
namespace {

/// libsndfile's name for plain samples, or 0.
int raw_encoding(const WavHeader& header) {
  constexpr std::array<int, 5> pcm{0, SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24,
                                   SF_FORMAT_PCM_32};
  const std::uint32_t size = header.sample_bytes;
  switch (header.tag) {
    case WavHeader::pcm: return size < pcm.size() ? pcm[size] : 0;
    case WavHeader::ieee_float:
      return size == 4 ? SF_FORMAT_FLOAT : size == 8 ? SF_FORMAT_DOUBLE : 0;
    case WavHeader::a_law: return size == 1 ? SF_FORMAT_ALAW : 0;
    case WavHeader::mu_law: return size == 1 ? SF_FORMAT_ULAW : 0;
    default: return 0;
  }
}

class WavDecoder final : public Decoder {
 public:
  WavDecoder(const Descriptor& file, const WavHeader& header, int encoding) : file_(file) {
    format = {static_cast<double>(header.rate), header.channels};
    if (const std::optional<std::uint64_t> bytes = true_data_bytes(header, file.size())) {
      promised_frames = *bytes / (std::uint64_t{header.channels} * header.sample_bytes);
      length_ = static_cast<sf_count_t>(std::min<std::uint64_t>(*bytes, endless));
    }
    if (encoding == SF_FORMAT_FLOAT) return;  // libsndfile would only copy it, in small pieces.
    SF_INFO info{};
    info.samplerate = info.channels = 1;  // Any will do for converting samples.
    info.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding;
    handle_ = open_sndfile(
        {.get_filelen = [](void* self) { return static_cast<WavDecoder*>(self)->length_; },
         .seek = [](sf_count_t, int, void* self) { return tell(self); },
         .read = [](void* data, sf_count_t size,
                    void* self) { return static_cast<WavDecoder*>(self)->take(data, size); },
         .write = nullptr,
         .tell = tell},
        SFM_READ, info, this);
  }

  std::size_t read(std::span<float> samples) override {
    const auto wanted = static_cast<sf_count_t>(samples.size());
    constexpr sf_count_t size = sizeof(float);
    const sf_count_t count = handle_ ? sf_read_float(handle_.get(), samples.data(), wanted)
                                     : take(samples.data(), wanted * size) / size;
    if (error_ != 0) throw std::runtime_error(std::strerror(error_));
    return static_cast<std::size_t>(count) / format.channels;
  }

 private:
  static constexpr sf_count_t endless = sf_count_t{1} << 60;

  static sf_count_t tell(void* self) { return static_cast<WavDecoder*>(self)->position_; }

  sf_count_t take(void* data, sf_count_t size) {
    const auto wanted = static_cast<std::size_t>(std::min(size, length_ - position_));
    const std::size_t count = file_.read(data, wanted);
    if (count < wanted) error_ = errno;
    position_ += static_cast<sf_count_t>(count);
    return static_cast<sf_count_t>(count);
  }

  const Descriptor& file_;
  sf_count_t length_ = endless;
  sf_count_t position_ = 0;
  int error_ = 0;
  SndfileHandle handle_;
};

}  // namespace

std::unique_ptr<Decoder> open_wav_decoder(const Descriptor& file, const WavHeader& header) {
  const int encoding = raw_encoding(header);
  return encoding != 0 ? std::make_unique<WavDecoder>(file, header, encoding) : nullptr;
}

}  // namespace earflow
