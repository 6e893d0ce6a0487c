#include "write/audio_container.hpp"

#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "base/diagnostics.hpp"
#include "base/formats.hpp"
#include "base/text.hpp"
#include "plugin/advice.hpp"
#include "read/channel_layout.hpp"
#include "read/ogg_codecs.hpp"

namespace earflow {
namespace {

struct Container {
  std::string_view name;
  int format;
  int best_encoding;
  std::size_t most_channels = 1024;
  bool lossy = false;
};

constexpr std::array<Container, 11> containers{{
    {".wav", SF_FORMAT_WAV, SF_FORMAT_FLOAT},
    {".rf64", SF_FORMAT_RF64, SF_FORMAT_FLOAT},
    {".w64", SF_FORMAT_W64, SF_FORMAT_FLOAT},
    {".aiff", SF_FORMAT_AIFF, SF_FORMAT_FLOAT},
    {".aif", SF_FORMAT_AIFF, SF_FORMAT_FLOAT},
    {".caf", SF_FORMAT_CAF, SF_FORMAT_FLOAT},
    {".au", SF_FORMAT_AU, SF_FORMAT_FLOAT},
    {".flac", SF_FORMAT_FLAC, SF_FORMAT_PCM_24, 8},
    {".ogg", SF_FORMAT_OGG, SF_FORMAT_VORBIS, 255, true},
    {".opus", SF_FORMAT_OGG, SF_FORMAT_OPUS, 255, true},
    {".mp3", SF_FORMAT_MPEG, SF_FORMAT_MPEG_LAYER_III, 2, true},
}};

/// Each *_fault function says why the container cannot hold the signal, or returns "".
std::string rate_fault(const Container& container, double rate) {
  if (rate != std::floor(rate))
    return fmt::format("audio needs a whole rate, not {} Hz; write .npy or .csv", rate);
  const auto unless = [&](bool fits, const std::string& rates) {
    return fits ? ""
                : fmt::format("{} cannot hold a rate of {} Hz, only {} Hz{}; .wav holds any",
                              container.name, rate, rates, advice("rate_unfit"));
  };
  const auto one_of = [&](const std::vector<int>& rates) {
    std::vector<std::string> words;
    for (const int known : rates) words.push_back(std::to_string(known));
    return unless(std::count(rates.begin(), rates.end(), rate) > 0, join(words));
  };
  if (container.name == ".opus") return one_of({opus_rates.begin(), opus_rates.end()});
  if (container.name == ".mp3")
    return one_of({8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000});
  if (container.name == ".ogg") return unless(rate <= 200000, "up to 200000");
  if (container.name != ".flac") return "";
  return unless(rate <= 65535 || (rate <= 655350 && std::fmod(rate, 10) == 0),
                "up to 65535 or, in steps of 10, 655350");
}

std::string channels_fault(const Container& container, const Format& format) {
  const std::size_t width = width_of(format);
  if (width > container.most_channels) {
    return fmt::format("{} of {} make {} audio channels, and {} holds {}; write .npy{}",
                       count_of(format.channels, "channel"), count_of(format.bands, "band"), width,
                       container.name, container.most_channels,
                       advice(format.bands > 1 ? "bands_unfit" : "too_wide"));
  }
  const bool has_subwoofer = (container.name == ".ogg" && width == 6) ||
                             (container.name == ".opus" && width >= 6 && width <= 8);
  if (!has_subwoofer) return "";
  return fmt::format(
      "{} takes one of {} channels to be a subwoofer's, and would keep only its "
      "lowest frequencies; write .flac or .wav",
      container.name, width);
}

std::string samples_fault(const Container& container, const WriteRequest& request) {
  const bool holds_floats = container.best_encoding == SF_FORMAT_FLOAT;
  if (request.format.decibels && !(holds_floats && !request.option("format").starts_with("pcm"))) {
    return "it holds samples from -1 to 1, and the signal is levels in dB; write .npy or .csv" +
           advice("levels_unfit");
  }
  if (request.option("format").empty() || holds_floats ||
      (!container.lossy && request.option("format").starts_with("pcm")))
    return "";
  return fmt::format("{} cannot hold 'format: {}'; leave it out, or write .wav", container.name,
                     request.option("format"));
}

/// The channel mask for the file's header. It is 0 for plain mono and stereo, and if the signal
/// does not name a loudspeaker for each channel.
std::uint32_t mask_to_state(const WriteRequest& request) {
  const std::uint32_t mask = request.format.bands == 1 ? request.format.channel_mask : 0;
  const std::uint32_t channels = request.format.channels;
  const bool fits = static_cast<std::uint32_t>(std::popcount(mask)) == channels &&
                    mask >> speaker_names.size() == 0;
  return fits && (channels > 2 || mask != usual_channel_mask(channels)) ? mask : 0;
}

/// Whether a file that states no layout would be played on other loudspeakers. It does not matter
/// which one a mono file is for, nor whether the only surround pair is at the side or behind.
bool is_unusual(std::uint32_t mask, std::uint32_t channels) {
  constexpr std::uint32_t sides = 0x600;
  constexpr std::uint32_t rears = 0x30;
  const std::uint32_t usual = usual_channel_mask(channels);
  const bool has_sides_for_rears = (usual & sides) == 0 && mask == (usual ^ rears ^ sides);
  return mask != 0 && channels > 1 && mask != usual && !has_sides_for_rears;
}

std::string warning_of(const Container& container, const WriteRequest& request) {
  if (request.format.decibels) {
    return quote(request.path) +
           " holds levels in dB, not sound, and would be very loud if played; .npy or .csv suits "
           "them better";
  }
  const std::uint32_t mask = mask_to_state(request);
  const bool states_layout =
      !container.lossy && container.format != SF_FORMAT_W64 && container.format != SF_FORMAT_AU;
  if (states_layout || !is_unusual(mask, request.format.channels)) return "";
  return fmt::format(
      "{} cannot keep the channel layout {}, so players may use other loudspeakers; .wav, .flac, "
      ".aiff and .caf keep it",
      quote(request.path), layout_text(mask));
}

}  // namespace

std::vector<std::string> audio_extensions() { return names_of(containers); }

AudioKind choose_audio_kind(const WriteRequest& request, const std::string& extension) {
  const Container& container = containers[find_name(containers, extension).value()];
  for (const std::string& fault :
       {samples_fault(container, request), rate_fault(container, request.format.rate),
        channels_fault(container, request.format)}) {
    if (!fault.empty())
      throw UsageError(fmt::format("cannot write {}: {}", quote(request.path), fault));
  }
  const int encoding = request.option("format") == "pcm16"   ? SF_FORMAT_PCM_16
                       : request.option("format") == "pcm24" ? SF_FORMAT_PCM_24
                                                             : container.best_encoding;
  const std::uint32_t sample_bytes = encoding == SF_FORMAT_PCM_16   ? 2
                                     : encoding == SF_FORMAT_PCM_24 ? 3
                                                                    : 4;
  return {container.format, encoding, sample_bytes, mask_to_state(request),
          warning_of(container, request)};
}

}  // namespace earflow
