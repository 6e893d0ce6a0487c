#include "read/ogg_codecs.hpp"

#include <opus_multistream.h>
#include <vorbis/codec.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "read/file_start.hpp"

namespace earflow {
namespace {

class VorbisCodec final : public OggCodec {
 public:
  explicit VorbisCodec(ogg_packet& first) {
    vorbis_info_init(&info_);
    vorbis_comment_init(&comment_);
    if (vorbis_synthesis_headerin(&info_, &comment_, &first) != 0) return;
    format = {static_cast<double>(info_.rate), static_cast<std::uint32_t>(info_.channels)};
  }

  ~VorbisCodec() override {
    vorbis_block_clear(&block_);
    vorbis_dsp_clear(&state_);
    vorbis_comment_clear(&comment_);
    vorbis_info_clear(&info_);
  }

  bool decode(ogg_packet& packet, std::vector<float>& samples) override {
    if (!is_ready_) return take_header(packet);
    if (packet.bytes == 0) return true;
    packet.granulepos = -1;  // Or libvorbis would trim by it, which the caller does.
    if (vorbis_synthesis(&block_, &packet) != 0 || vorbis_synthesis_blockin(&state_, &block_) != 0)
      return false;
    float** channels = nullptr;
    const int frames = vorbis_synthesis_pcmout(&state_, &channels);
    std::size_t place = samples.size();
    samples.resize(place + static_cast<std::size_t>(frames) * format.channels);
    for (int frame = 0; frame < frames; ++frame) {
      for (std::size_t c = 0; c < format.channels; ++c) samples[place++] = channels[c][frame];
    }
    vorbis_synthesis_read(&state_, frames);
    return true;
  }

 private:
  /// The tags, and then the code books.
  bool take_header(ogg_packet& packet) {
    if (vorbis_synthesis_headerin(&info_, &comment_, &packet) != 0) return false;
    if (++headers_ != 3) return true;
    is_ready_ =
        vorbis_synthesis_init(&state_, &info_) == 0 && vorbis_block_init(&state_, &block_) == 0;
    return is_ready_;
  }

  vorbis_info info_{};
  vorbis_comment comment_{};
  vorbis_dsp_state state_{};
  vorbis_block block_{};
  int headers_ = 1;
  bool is_ready_ = false;
};

/// RFC 7845, section 5.1, has the fields of its first packet.
class OpusCodec final : public OggCodec {
 public:
  OpusCodec(std::string_view head, double least_rate) {
    const auto field = [&](std::size_t offset, std::size_t size = 1) {
      return static_cast<int>(little_endian(head, offset, size));
    };
    const int channels = field(9);
    const int family = field(18);
    constexpr int projected_ambisonics = 3;
    if (family == projected_ambisonics || (family == 0 && channels > 2)) return;
    const auto input_rate = static_cast<double>(little_endian(head, 12, 4));  // 0 if unspecified.
    const int rate = *std::find_if(opus_rates.begin(), opus_rates.end() - 1, [&](int offered) {
      return input_rate > 0 && offered >= std::max(input_rate, least_rate);
    });

    std::array<unsigned char, 255> mapping{0, 1};
    for (std::size_t c = 0; family != 0 && c < mapping.size(); ++c)
      mapping[c] = static_cast<unsigned char>(field(21 + c));
    const int streams = family == 0 ? 1 : field(19);
    const int stereo_streams = family == 0 ? channels - 1 : field(20);
    handle_.reset(opus_multistream_decoder_create(rate, channels, streams, stereo_streams,
                                                  mapping.data(), nullptr));
    if (!handle_) return;
    const opus_int32 gain = static_cast<std::int16_t>(field(16, 2));
    opus_multistream_decoder_ctl(handle_.get(), OPUS_SET_GAIN_REQUEST, gain);

    format = {static_cast<double>(rate), static_cast<std::uint32_t>(channels)};
    has_layout = family <= 1;
    granules_per_frame = opus_rates.back() / rate;
    lead_frames = field(10, 2) / granules_per_frame;
  }

  bool decode(ogg_packet& packet, std::vector<float>& samples) override {
    if (std::exchange(tags_are_next_, false) || packet.bytes == 0) return true;
    const auto size = static_cast<opus_int32>(packet.bytes);
    const int frames =
        opus_packet_get_nb_samples(packet.packet, size, static_cast<opus_int32>(format.rate));
    if (frames <= 0) return false;
    const std::size_t place = samples.size();
    samples.resize(place + static_cast<std::size_t>(frames) * format.channels);
    return opus_multistream_decode_float(handle_.get(), packet.packet, size, &samples[place],
                                         frames, 0) == frames;
  }

 private:
  std::unique_ptr<OpusMSDecoder, void (*)(OpusMSDecoder*)> handle_{
      nullptr, opus_multistream_decoder_destroy};
  bool tags_are_next_ = true;
};

}  // namespace

std::unique_ptr<OggCodec> open_ogg_codec(ogg_packet& first, double least_rate) {
  const std::string_view head(reinterpret_cast<const char*>(first.packet),
                              static_cast<std::size_t>(first.bytes));
  std::unique_ptr<OggCodec> codec;
  if (head.starts_with("\1vorbis")) codec = std::make_unique<VorbisCodec>(first);
  if (head.starts_with("OpusHead")) codec = std::make_unique<OpusCodec>(head, least_rate);
  return codec && codec->format.rate > 0 ? std::move(codec) : nullptr;
}

}  // namespace earflow
