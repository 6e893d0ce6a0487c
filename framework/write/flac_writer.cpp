#include <FLAC/metadata.h>
#include <FLAC/stream_encoder.h>
#include <fmt/format.h>

#include "read/channel_layout.hpp"
#include "read/file_start.hpp"
#include "write/sample_writer.hpp"

namespace earflow {
namespace {

class FlacWriter final : public SampleWriter {
 public:
  FlacWriter(const WriteRequest& request, const AudioKind& kind) : SampleWriter(request, kind) {
    FLAC__StreamEncoder* encoder = handle_.get();
    if (encoder == nullptr || !tags_) throw std::bad_alloc();
    FLAC__stream_encoder_set_channels(encoder, static_cast<std::uint32_t>(width()));
    FLAC__stream_encoder_set_sample_rate(encoder, static_cast<std::uint32_t>(request.format.rate));
    FLAC__stream_encoder_set_bits_per_sample(encoder, 8 * sample_bytes());
    if (kind.channel_mask != 0 && kind.channel_mask != usual_channel_mask(width()))
      state_mask(kind.channel_mask);
    const FLAC__StreamEncoderInitStatus status =
        FLAC__stream_encoder_init_stream(encoder, take_bytes, seek, tell, nullptr, this);
    check(status == FLAC__STREAM_ENCODER_INIT_STATUS_OK);
  }

  void write(std::span<const float> samples) override {
    integers_ = quantise(samples);
    const int unused_bits = 32 - 8 * static_cast<int>(sample_bytes());
    for (std::int32_t& sample : integers_) sample >>= unused_bits;
    check(FLAC__stream_encoder_process_interleaved(
              handle_.get(), integers_.data(),
              static_cast<std::uint32_t>(samples.size() / width())) != 0);
  }

  void finish() override { check(FLAC__stream_encoder_finish(handle_.get()) != 0); }

 private:
  void state_mask(std::uint32_t mask) {
    std::string tag = fmt::format("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x{:04X}", mask);
    FLAC__StreamMetadata* tags = tags_.get();
    const FLAC__StreamMetadata_VorbisComment_Entry entry{static_cast<FLAC__uint32>(tag.size()),
                                                         reinterpret_cast<FLAC__byte*>(tag.data())};
    if (FLAC__metadata_object_vorbiscomment_append_comment(tags, entry, 1) == 0 ||
        FLAC__stream_encoder_set_metadata(handle_.get(), &tags, 1) == 0)
      throw std::bad_alloc();
  }

  /// Some programs refuse a FLAC file without a length, which libFLAC writes only at the end.
  void update_header() override {
    constexpr std::size_t length_at = 21;  // It has 36 bits, and starts in the middle of that byte.
    std::string bytes = file().descriptor().read_at(length_at, 5);
    const std::uint64_t field = (big_endian(bytes, 0, 1) & 0xF0) << 32 | encoded_frames_;
    for (std::size_t i = 0; i < bytes.size(); ++i)
      bytes[i] = static_cast<char>(field >> (32 - 8 * i));
    file().overwrite(length_at, bytes);
  }

  void check(bool success) {
    if (error_ != 0) file().fail(std::strerror(error_));
    if (!success) file().fail(FLAC__stream_encoder_get_resolved_state_string(handle_.get()));
  }

  // No exception may pass through libFLAC.
  using Handle = const FLAC__StreamEncoder*;
  static FlacWriter& self(void* writer) { return *static_cast<FlacWriter*>(writer); }

  static FLAC__StreamEncoderWriteStatus take_bytes(Handle, const FLAC__byte* bytes,
                                                   std::size_t size, std::uint32_t frames,
                                                   std::uint32_t, void* writer) {
    self(writer).encoded_frames_ += frames;
    if (self(writer).file().descriptor().write(bytes, size))
      return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
    self(writer).error_ = errno;
    return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
  }

  static FLAC__StreamEncoderSeekStatus seek(Handle, FLAC__uint64 place, void* writer) {
    return lseek(self(writer).file().descriptor().get(), static_cast<off_t>(place), SEEK_SET) < 0
               ? FLAC__STREAM_ENCODER_SEEK_STATUS_UNSUPPORTED
               : FLAC__STREAM_ENCODER_SEEK_STATUS_OK;
  }

  static FLAC__StreamEncoderTellStatus tell(Handle, FLAC__uint64* place, void* writer) {
    const off_t here = lseek(self(writer).file().descriptor().get(), 0, SEEK_CUR);
    if (here < 0) return FLAC__STREAM_ENCODER_TELL_STATUS_UNSUPPORTED;
    *place = static_cast<FLAC__uint64>(here);
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
  }

  std::vector<std::int32_t> integers_;
  std::uint64_t encoded_frames_ = 0;
  int error_ = 0;
  std::unique_ptr<FLAC__StreamMetadata, void (*)(FLAC__StreamMetadata*)> tags_{
      FLAC__metadata_object_new(FLAC__METADATA_TYPE_VORBIS_COMMENT), FLAC__metadata_object_delete};
  std::unique_ptr<FLAC__StreamEncoder, void (*)(FLAC__StreamEncoder*)> handle_{
      FLAC__stream_encoder_new(), FLAC__stream_encoder_delete};
};

}  // namespace

std::unique_ptr<Writer> open_flac_writer(const WriteRequest& request, const AudioKind& kind) {
  return std::make_unique<FlacWriter>(request, kind);
}

}  // namespace earflow
