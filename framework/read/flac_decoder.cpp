#include <FLAC/stream_decoder.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/text.hpp"
#include "read/channel_layout.hpp"
#include "read/decoder.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

class FlacDecoder final : public Decoder {
 public:
  FlacDecoder(const Descriptor& file, std::uint64_t start) : file_(file), position_(start) {
    if (!handle_) throw std::bad_alloc();
    using Handle = const FLAC__StreamDecoder*;
    FLAC__stream_decoder_set_metadata_respond(handle_.get(), FLAC__METADATA_TYPE_VORBIS_COMMENT);
    FLAC__stream_decoder_init_stream(
        handle_.get(),
        [](Handle, FLAC__byte* bytes, std::size_t* size, void* decoder) {
          return self(decoder).give(reinterpret_cast<char*>(bytes), *size);
        },
        nullptr,
        [](Handle, FLAC__uint64* position, void* decoder) {
          *position = self(decoder).position_;
          return FLAC__STREAM_DECODER_TELL_STATUS_OK;
        },
        nullptr, nullptr,
        [](Handle, const FLAC__Frame* frame, const FLAC__int32* const* channels, void* decoder) {
          return self(decoder).take(frame->header, channels);
        },
        [](Handle, const FLAC__StreamMetadata* block, void* decoder) {
          self(decoder).note(*block);
        },
        [](Handle, FLAC__StreamDecoderErrorStatus, void* decoder) { self(decoder).lost_ = true; },
        this);
    FLAC__stream_decoder_process_until_end_of_metadata(handle_.get());
    if (format.rate == 0) throw std::runtime_error("it is damaged: its FLAC header is not whole");
    FLAC__stream_decoder_get_decode_position(handle_.get(), &decoded_until_);
  }

  std::size_t read(std::span<float> samples) override {
    std::size_t count = 0;
    while (count < samples.size() && (used_ < frame_.size() || next_frame())) {
      const std::size_t part = std::min(frame_.size() - used_, samples.size() - count);
      std::copy_n(&frame_[used_], part, &samples[count]);
      used_ += part;
      count += part;
    }
    return count / format.channels;
  }

 private:
  static FlacDecoder& self(void* decoder) { return *static_cast<FlacDecoder*>(decoder); }

  FLAC__StreamDecoderReadStatus give(char* bytes, std::size_t& size) {
    size = file_.read_at(position_, bytes, size);
    position_ += size;
    if (errno != 0) failure_ = std::strerror(errno);
    return size > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                    : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
  }

  void note(const FLAC__StreamMetadata& block) {
    if (block.type == FLAC__METADATA_TYPE_STREAMINFO && format.rate == 0) {
      const FLAC__StreamMetadata_StreamInfo& info = block.data.stream_info;
      format = {static_cast<double>(info.sample_rate), info.channels};
      channel_mask = usual_channel_mask(info.channels);
      if (info.total_samples > 0) promised_frames = info.total_samples;
    }
    if (block.type != FLAC__METADATA_TYPE_VORBIS_COMMENT) return;
    const FLAC__StreamMetadata_VorbisComment& tags = block.data.vorbis_comment;
    for (const auto& tag : std::span(tags.comments, tags.num_comments)) {
      constexpr std::string_view key = "waveformatextensible_channel_mask=";
      const std::string text = lower_case({reinterpret_cast<const char*>(tag.entry), tag.length});
      if (text.starts_with(key))
        channel_mask = static_cast<std::uint32_t>(std::strtoul(&text[key.size()], nullptr, 16));
    }
  }

  FLAC__StreamDecoderWriteStatus take(const FLAC__FrameHeader& header,
                                      const FLAC__int32* const* channels) {
    if (header.sample_rate != format.rate || header.channels != format.channels) {
      failure_ = change_midway(format, {static_cast<double>(header.sample_rate), header.channels});
      return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
    }
    const float scale = std::ldexp(1.0F, 1 - static_cast<int>(header.bits_per_sample));
    const std::size_t start = frame_.size();  // After damage, one call may bring several frames.
    frame_.resize(start + std::size_t{header.blocksize} * header.channels);
    for (std::size_t c = 0; c < header.channels; ++c) {
      for (std::size_t k = 0; k < header.blocksize; ++k)
        frame_[start + k * header.channels + c] = static_cast<float>(channels[c][k]) * scale;
    }
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
  }

  bool next_frame() {
    frame_.clear();
    used_ = 0;
    while (frame_.empty() && !ended_) {
      ended_ = FLAC__stream_decoder_process_single(handle_.get()) == 0 ||
               FLAC__stream_decoder_get_state(handle_.get()) >= FLAC__STREAM_DECODER_END_OF_STREAM;
      if (!failure_.empty()) throw std::runtime_error(failure_);
    }
    // What lies between the last whole frame and the next one, or the end, may be a tag.
    if (lost_ || frame_.empty()) {
      const std::string between = file_.read_at(decoded_until_, tag_start_bytes);
      if (between.starts_with("fLaC")) {
        flaw = "holds several FLAC files in a row";
      } else if (!between.empty() && !is_tag(between)) {
        flaw = "is truncated or damaged";
      }
    }
    lost_ = false;
    if (!frame_.empty()) FLAC__stream_decoder_get_decode_position(handle_.get(), &decoded_until_);
    return !frame_.empty();
  }

  const Descriptor& file_;
  std::uint64_t position_;
  FLAC__uint64 decoded_until_ = 0;
  std::unique_ptr<FLAC__StreamDecoder, void (*)(FLAC__StreamDecoder*)> handle_{
      FLAC__stream_decoder_new(), FLAC__stream_decoder_delete};
  std::vector<float> frame_;  // Interleaved.
  std::size_t used_ = 0;
  bool lost_ = false;
  bool ended_ = false;
  std::string failure_;  // No exception may pass through libFLAC.
};

}  // namespace

std::unique_ptr<Decoder> open_flac_decoder(const Descriptor& file, std::uint64_t start) {
  return std::make_unique<FlacDecoder>(file, start);
}

}  // namespace earflow
