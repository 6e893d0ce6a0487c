// Which loudspeaker each channel is for. earflow keeps channels in the order of a WAV file.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace earflow {

/// For the bits of a WAV file's channel mask, from the lowest.
inline constexpr auto speaker_names =
    std::to_array<const char*>({"FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR",
                                "TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR"});

/// "FL FR LFE".
inline std::string layout_text(std::uint32_t mask) {
  std::string text;
  for (std::size_t bit = 0; bit < speaker_names.size(); ++bit) {
    if ((mask >> bit & 1) != 0) text.append(text.empty() ? "" : " ").append(speaker_names[bit]);
  }
  return text;
}

/// The WAV channel mask that FLAC and Ogg mean by so many channels, or 0.
inline std::uint32_t usual_channel_mask(std::size_t channels) {
  // Mono, stereo, 3.0, quadraphonic, 5.0, 5.1, 6.1 and 7.1.
  constexpr std::array<std::uint32_t, 9> masks{0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
  return channels < masks.size() ? masks[channels] : 0;
}

/// Ogg has the centre second, and the low-frequency channel last. For each channel in WAV order,
/// this gives its place there. Empty where the two orders are the same.
inline std::vector<std::size_t> places_in_ogg(std::size_t channels) {
  switch (channels) {
    case 3: return {0, 2, 1};
    case 5: return {0, 2, 1, 3, 4};
    case 6: return {0, 2, 1, 5, 3, 4};
    case 7: return {0, 2, 1, 6, 5, 3, 4};
    case 8: return {0, 2, 1, 7, 5, 6, 3, 4};
    default: return {};
  }
}

/// In each interleaved frame, channel c gets what was at `places[c]`. Does nothing if `places` is
/// empty.
inline void reorder_channels(std::span<float> samples, std::span<const std::size_t> places) {
  std::vector<float> frame(places.size());
  for (std::size_t row = 0; !places.empty() && row < samples.size(); row += places.size()) {
    std::copy_n(&samples[row], places.size(), frame.begin());
    for (std::size_t c = 0; c < places.size(); ++c) samples[row + c] = frame[places[c]];
  }
}

}  // namespace earflow
