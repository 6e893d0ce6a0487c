// Shows libsndfile the samples of a WAV file as a headerless file that is read once, in order.
#include <algorithm>
#include <array>
#include <utility>

#include "read/decoder.hpp"
#include "read/file_start.hpp"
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

/// Samples of 24 bits in 32 should take the upper three bytes, but arecord puts them in the lower
/// ones. Then the top byte never holds more than a sign.
bool are_in_lower_bytes(const Descriptor& file, std::uint64_t offset, std::uint64_t size) {
  constexpr std::uint64_t chunk = 1 << 16;
  for (std::uint64_t done = 0; done < size; done += chunk) {
    const std::string bytes = file.read_at(offset + done, std::min(chunk, size - done));
    if (bytes.empty()) break;
    for (std::size_t top = 3; top < bytes.size(); top += 4) {
      const bool is_sign = bytes[top] == '\xFF' && (bytes[top - 1] & 0x80) != 0;
      if (bytes[top] != '\0' && !is_sign) return false;
    }
  }
  return true;
}

class WavDecoder final : public Decoder {
 public:
  WavDecoder(const Descriptor& file, const WavHeader& header, int encoding)
      : file_(file), header_(header) {
    format = {static_cast<double>(header.rate), header.channels};
    channel_mask = header.channel_mask;
    if (const std::optional<std::uint64_t> bytes = true_data_bytes(header, file.size())) {
      length_ = static_cast<sf_count_t>(std::min<std::uint64_t>(*bytes, endless));
      if (const std::optional<std::uint64_t> size = file.size()) {
        const std::uint64_t end =
            std::min(header.data_offset + static_cast<std::uint64_t>(length_), *size);
        if (!ends_here(file.read_at(end, wav_trailer_bytes), *size - end))
          length_ = static_cast<sf_count_t>(*size - header.data_offset);
      }
      end_is_checked_ = file.size().has_value();
      // A pipe whose header says 0 may well go on.
      if (length_ > 0 || end_is_checked_) {
        promised_frames = static_cast<std::uint64_t>(length_) /
                          (std::uint64_t{header.channels} * header.sample_bytes);
      }
    }
    in_lower_bytes_ =
        header.loosely_packed &&
        are_in_lower_bytes(file, header.data_offset, static_cast<std::uint64_t>(length_));
    if (in_lower_bytes_) {
      flaw =
          "has 24 bits in 32, and its header does not say which; the lower ones were taken, as "
          "arecord writes them";
    }
    if (encoding == SF_FORMAT_FLOAT) return;  // libsndfile would only copy it, in small pieces.
    SF_INFO info{};
    info.samplerate = info.channels = 1;  // Any will do for converting samples.
    info.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding;
    handle_ = open_sndfile(
        {.get_filelen = [](void*) { return endless; },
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

  bool ends_here(std::string_view next, std::optional<std::uint64_t> rest) {
    if (next.starts_with("RIFF"))
      flaw = "holds several WAV files in a row, and only the first is read";
    if (is_wav_trailer(header_, next, rest)) return true;
    // Recorders leave a size of 0 until they are done, so that is no surprise.
    if (length_ > 0) flaw = "goes on past the size that its header states, and was read to its end";
    return false;
  }

  sf_count_t take(void* data, sf_count_t size) {
    auto* bytes = static_cast<char*>(data);
    const auto wanted = static_cast<std::size_t>(size);
    std::size_t count = take_stated(bytes, wanted);
    if (count < wanted && position_ == length_ && !std::exchange(end_is_checked_, true)) {
      peeked_ = file_.read(wav_trailer_bytes);
      if (!ends_here(peeked_, std::nullopt)) length_ = endless;
      count += take_stated(bytes + count, wanted - count);
    }
    for (std::size_t i = 0; in_lower_bytes_ && i + 4 <= count; i += 4) {
      std::copy_backward(bytes + i, bytes + i + 3, bytes + i + 4);
      bytes[i] = 0;
    }
    return static_cast<sf_count_t>(count);
  }

  std::size_t take_stated(char* bytes, std::size_t size) {
    const std::size_t wanted = std::min(size, static_cast<std::size_t>(length_ - position_));
    const std::size_t held = peeked_.copy(bytes, wanted);
    peeked_.erase(0, held);
    const std::size_t count = held + file_.read(bytes + held, wanted - held);
    if (count < wanted) error_ = errno;
    position_ += static_cast<sf_count_t>(count);
    return count;
  }

  const Descriptor& file_;
  WavHeader header_;
  bool in_lower_bytes_ = false;
  bool end_is_checked_ = false;  // On a pipe, that has to wait until the stated end is reached.
  std::string peeked_;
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
