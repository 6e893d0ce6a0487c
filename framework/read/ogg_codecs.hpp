// From the packets of one Ogg stream to samples.
#pragma once

#include <ogg/ogg.h>

#include <array>
#include <cstdint>
#include <earflow/format.hpp>
#include <memory>
#include <vector>

namespace earflow {

class OggCodec {
 public:
  OggCodec() = default;
  OggCodec(const OggCodec&) = delete;
  OggCodec& operator=(const OggCodec&) = delete;
  virtual ~OggCodec() = default;

  /// Takes any packet after the first, and appends its interleaved frames, if it has any. Returns
  /// false if it is damaged.
  virtual bool decode(ogg_packet& packet, std::vector<float>& samples) = 0;

  Format format;
  /// Whether the channels are for the loudspeakers that Ogg means by so many.
  bool has_layout = true;
  /// A page's timestamp counts *granules*: frames for Vorbis, and 48000ths of a second for Opus.
  std::int64_t granules_per_frame = 1;
  /// How many frames come before the sound, if the codec says. If not, the timestamps do.
  std::int64_t lead_frames = 0;
};

/// Opus can be decoded at any of these. It gets the lowest that holds what went into the encoder.
inline constexpr std::array opus_rates{8000, 12000, 16000, 24000, 48000};

/// Null unless the stream that starts with this packet is Vorbis or Opus. The latter gets at least
/// `least_rate`.
std::unique_ptr<OggCodec> open_ogg_codec(ogg_packet& first, double least_rate);

}  // namespace earflow
