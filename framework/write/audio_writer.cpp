#include "write/audio_writer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <optional>

#include "read/channel_layout.hpp"
#include "read/ogg_pages.hpp"
#include "read/sndfile_handle.hpp"
#include "write/sample_writer.hpp"

namespace earflow {
namespace {

/// libsndfile's number for each loudspeaker in a WAV file's channel mask.
std::vector<int> speakers_of(std::uint32_t mask) {
  constexpr auto by_bit = std::to_array<int>(
      {SF_CHANNEL_MAP_LEFT, SF_CHANNEL_MAP_RIGHT, SF_CHANNEL_MAP_CENTER, SF_CHANNEL_MAP_LFE,
       SF_CHANNEL_MAP_REAR_LEFT, SF_CHANNEL_MAP_REAR_RIGHT, SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
       SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER, SF_CHANNEL_MAP_REAR_CENTER, SF_CHANNEL_MAP_SIDE_LEFT,
       SF_CHANNEL_MAP_SIDE_RIGHT, SF_CHANNEL_MAP_TOP_CENTER, SF_CHANNEL_MAP_TOP_FRONT_LEFT,
       SF_CHANNEL_MAP_TOP_FRONT_CENTER, SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
       SF_CHANNEL_MAP_TOP_REAR_LEFT, SF_CHANNEL_MAP_TOP_REAR_CENTER,
       SF_CHANNEL_MAP_TOP_REAR_RIGHT});
  std::vector<int> speakers;
  for (std::size_t bit = 0; bit < by_bit.size(); ++bit) {
    if ((mask >> bit & 1) != 0) speakers.push_back(by_bit[bit]);
  }
  return speakers;
}

/// libsndfile takes an Ogg stream's serial number from the time of day, so two runs would give
/// different files. This takes further bytes of the file, and returns the pages that they complete,
/// with a fixed serial number.
std::string renumbered(OggPages& pages, std::string_view bytes) {
  constexpr std::size_t serial_offset = 14;
  std::string whole;
  pages.add(bytes);
  for (ogg_page page{}; pages.next(page);) {
    std::memcpy(page.header + serial_offset, "ear", 4);
    ogg_page_checksum_set(&page);
    whole.append(page.header, page.header + page.header_len);
    whole.append(page.body, page.body + page.body_len);
  }
  return whole;
}

class SndfileWriter final : public SampleWriter {
 public:
  SndfileWriter(const WriteRequest& request, const AudioKind& kind)
      : SampleWriter(request, kind),
        container_(kind.container),
        saturates_(kind.encoding == SF_FORMAT_OPUS) {
    int container = kind.container;
    // A plain WAV is silently corrupt past 4 GiB. RF64 turns itself into one if it stays below.
    const double most_bytes =
        static_cast<double>(request.most_frames) * static_cast<double>(width() * sample_bytes());
    const bool may_outgrow = container == SF_FORMAT_WAV && most_bytes > most_wav_bytes;
    if (may_outgrow) container = SF_FORMAT_RF64;
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_AIFF) bytes_left_ = most_wav_bytes;
    std::vector<int> speakers = speakers_of(kind.channel_mask);
    if (container == SF_FORMAT_WAV && !speakers.empty()) container = SF_FORMAT_WAVEX;

    SF_INFO info{};
    info.samplerate = static_cast<int>(request.format.rate);
    info.channels = static_cast<int>(width());
    info.format = container | kind.encoding;
    if (container == SF_FORMAT_OGG) {
      ogg_.emplace();
      places_ = places_in_ogg(width());
    }
    try {
      handle_ = open_sndfile(virtual_io(), SFM_WRITE, info, this);
    } catch (const std::runtime_error& error) {
      file().fail(write_error_ != 0 ? std::strerror(write_error_) : error.what());
    }
    if (may_outgrow) sf_command(handle_.get(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
    // The PEAK chunk holds the time of day. RF64 has none, and this call would give it one.
    if (container != SF_FORMAT_RF64) {
      sf_command(handle_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    }
    // That has shortened an AIFF's header, and the end of the old one would be taken for samples.
    if (container == SF_FORMAT_AIFF && !file().direct()) file().cut_here();
    if (!speakers.empty() && (container == SF_FORMAT_WAVEX || container == SF_FORMAT_RF64)) {
      sf_command(handle_.get(), SFC_SET_CHANNEL_MAP_INFO, speakers.data(),
                 static_cast<int>(speakers.size() * sizeof(int)));
    }
    if (!speakers.empty() && (container == SF_FORMAT_CAF || container == SF_FORMAT_AIFF))
      state_apple_layout(kind.channel_mask);
    if (kind.encoding == SF_FORMAT_OPUS && width() > 2) {
      // Left to itself, libsndfile gives many channels so few bits that all above 4 kHz is lost.
      double level = 0.7;  // About 80 kbit/s for each channel.
      sf_command(handle_.get(), SFC_SET_COMPRESSION_LEVEL, &level, sizeof level);
    }
  }

  void write(std::span<const float> samples) override {
    frames_ += samples.size() / width();
    bytes_left_ -= static_cast<double>(samples.size() * sample_bytes());
    if (bytes_left_ < 0) file().fail("this kind of file holds at most 4 GiB; write .rf64 or .w64");
    while (!samples.empty()) {
      // The Vorbis encoder keeps a copy of what it is given on the stack.
      constexpr std::size_t most_ogg_frames = 4096;
      const std::span<const float> part =
          ogg_ ? samples.first(std::min(samples.size(), most_ogg_frames * width())) : samples;
      samples = samples.subspan(part.size());
      const auto count = static_cast<sf_count_t>(part.size());
      check(count == (is_float()
                          ? sf_write_float(handle_.get(), ogg_ ? for_ogg(part) : part.data(), count)
                          : sf_write_int(handle_.get(), quantise(part).data(), count)));
    }
  }

  std::uint64_t clipped() const override { return SampleWriter::clipped() + saturated_; }

  void finish() override {
    // An empty file would have no header. Ogg writes its own, and this call would restart it.
    if (frames_ == 0 && !ogg_) sf_command(handle_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    check(sf_close(handle_.release()) == 0);
  }

 private:
  void update_header() override {
    // Ogg and MP3 need no length.
    if (!ogg_ && container_ != SF_FORMAT_MPEG)
      sf_command(handle_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    check_writes();
  }

  /// libsndfile would write only the layouts that have a tag which it knows.
  void state_apple_layout(std::uint32_t mask) {
    std::array<std::uint8_t, 12> layout{0, 1};  // The tag that says that a mask follows.
    for (std::size_t i = 0; i < 4; ++i) layout[7 - i] = static_cast<std::uint8_t>(mask >> (8 * i));
    SF_CHUNK_INFO chunk{.id = {}, .id_size = 4, .datalen = layout.size(), .data = layout.data()};
    std::memcpy(chunk.id, container_ == SF_FORMAT_CAF ? "chan" : "CHAN", 4);
    check(sf_set_chunk(handle_.get(), &chunk) == 0);
  }

  /// The samples in Ogg's order of channels and, for Opus, clipped at full scale.
  const float* for_ogg(std::span<const float> samples) {
    arranged_.resize(samples.size());
    for (std::size_t row = 0; row < samples.size(); row += width()) {
      for (std::size_t c = 0; c < width(); ++c) {
        const float sample = samples[row + c];
        const bool clips = saturates_ && std::abs(sample) > 1;
        saturated_ += clips ? 1 : 0;
        arranged_[row + (places_.empty() ? c : places_[c])] =
            clips ? std::copysign(1.0F, sample) : sample;
      }
    }
    return arranged_.data();
  }

  /// libsndfile loses errors that come while it closes a file, so its writes go through here.
  static SF_VIRTUAL_IO virtual_io() {
    static constexpr auto seek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
      return lseek(static_cast<SndfileWriter*>(self)->file().descriptor().get(), offset, whence);
    };
    return {.get_filelen = [](void* self) -> sf_count_t {
              const sf_count_t here = seek(0, SEEK_CUR, self);
              const sf_count_t end = seek(0, SEEK_END, self);
              seek(here, SEEK_SET, self);
              return end;
            },
            .seek = seek,
            .read = [](void*, sf_count_t, void*) -> sf_count_t { return 0; },
            .write = [](const void* data, sf_count_t size, void* self) -> sf_count_t {
              auto& writer = *static_cast<SndfileWriter*>(self);
              std::string_view bytes(static_cast<const char*>(data),
                                     static_cast<std::size_t>(size));
              std::string pages;
              if (writer.ogg_) bytes = pages = renumbered(*writer.ogg_, bytes);
              if (writer.file().descriptor().write(bytes.data(), bytes.size())) return size;
              writer.write_error_ = errno;
              return 0;
            },
            .tell = [](void* self) { return seek(0, SEEK_CUR, self); }};
  }

  void check_writes() {
    if (write_error_ != 0) file().fail(std::strerror(write_error_));
  }

  void check(bool success) {
    check_writes();
    if (!success) file().fail(sf_strerror(handle_.get()));
  }

  int container_;
  bool saturates_;
  std::uint64_t saturated_ = 0;
  std::vector<std::size_t> places_;
  std::vector<float> arranged_;
  std::uint64_t frames_ = 0;
  int write_error_ = 0;
  double bytes_left_ = HUGE_VAL;
  std::optional<OggPages> ogg_;
  SndfileHandle handle_;
};

}  // namespace

std::unique_ptr<Writer> open_audio_writer(const WriteRequest& request,
                                          const std::string& extension) {
  const AudioKind kind = choose_audio_kind(request, extension);
  if (kind.container == SF_FORMAT_FLAC) return open_flac_writer(request, kind);
  return std::make_unique<SndfileWriter>(request, kind);
}

}  // namespace earflow
