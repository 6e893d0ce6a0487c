#include "scores/compared.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "checks.hpp"
#include "scores/dsp/products.hpp"

namespace earflow::nodes {
namespace {

/// With less, STOI has hardly one segment, and HASPI rises towards 1 whatever the signal.
constexpr double fewest_seconds = 0.5;

Format sound_at(const Setup& setup, std::uint32_t input) {
  constexpr double lowest_rate = 8000;
  require_audio_rate(setup, lowest_rate, input);
  return plain_input(setup, input);
}

std::string name_of(const char* input, const Format& format, std::uint32_t channel) {
  if (format.channels == 1) return fmt::format("the {} signal", input);
  return fmt::format("channel {} of the {} signal", channel, input);
}

/// For how long it is within 40 dB of its loudest 10 ms.
double sounding_seconds(std::span<const float> sound, double rate) {
  const auto hop = static_cast<std::size_t>(rate / 100);
  const auto piece = [&](std::size_t start) {
    return sound.subspan(start, std::min(hop, sound.size() - start));
  };
  std::vector<double> powers;
  for (std::size_t start = 0; start < sound.size(); start += hop)
    powers.push_back(dsp::mean_square(piece(start)));
  const double threshold = powers.empty() ? 0 : 1e-4 * std::ranges::max(powers);
  std::size_t frames = 0;
  for (std::size_t i = 0; i < powers.size(); ++i)
    frames += powers[i] > threshold ? piece(i * hop).size() : 0;
  return static_cast<double>(frames) / rate;
}

bool is_silent(std::span<const float> sound) {
  return std::ranges::all_of(sound, [](float x) { return x == 0; });
}

}  // namespace

std::vector<Port> Compared::ports() {
  return {
      {.name = "clean", .help = "The original sound, with no noise."},
      {.name = "processed",
       .help =
           "What has been made of it. It may have another rate. Of the two, the longer is cut."}};
}

Compared::Compared(const Setup& setup) : formats_{sound_at(setup, 0), sound_at(setup, 1)} {
  const std::uint32_t clean = formats_.clean.channels, processed = formats_.processed.channels;
  const std::string counts =
      fmt::format("the clean signal has {} channel{}, and the processed one {}", clean,
                  clean == 1 ? "" : "s", processed);
  if (clean != processed && std::min(clean, processed) > 1)
    throw ParameterError("", counts + "; give both the same with a select or a downmix");
  // One talker for two ears is usual.
  if (clean != processed && (clean > 1 || processed > 2))
    setup.warn("", counts +
                       ", so the single one is compared with each; for one score, put a select or "
                       "a downmix before it");
  const Format& wider = clean > processed ? formats_.clean : formats_.processed;
  score_format_ = {.rate = 0,
                   .channels = wider.channels,
                   .kind = SignalKind::plain,
                   .channel_labels = wider.channel_labels};
}

dsp::Pair<std::size_t> Compared::frames(const WholeSignals& signals) {
  return {signals.samples(0).size(), signals.samples(1).size()};
}

dsp::Pair<std::span<const float>> Compared::channel(const WholeSignals& signals,
                                                    std::uint32_t index) const {
  return {signals.samples(0, index % formats_.clean.channels),
          signals.samples(1, index % formats_.processed.channels)};
}

std::string Compared::clean_name(std::uint32_t channel) const {
  return name_of("clean", formats_.clean, channel);
}

std::string Compared::processed_name(std::uint32_t channel) const {
  return name_of("processed", formats_.processed, channel);
}

void Compared::check(const WholeSignals& signals) const {
  const double clean = static_cast<double>(frames(signals).clean) / rates().clean;
  const double processed = static_cast<double>(frames(signals).processed) / rates().processed;
  const std::string lengths = fmt::format(
      "the clean signal lasts {:.2f} s, and the processed one {:.2f} s", clean, processed);
  const double shared = std::min(clean, processed);
  if (shared < fewest_seconds)
    throw ParameterError("", lengths + "; a score needs at least half a second of sound");

  for (std::uint32_t c = 0; c < formats_.clean.channels; ++c) {
    const std::span<const float> sound = signals.samples(0, c);
    if (is_silent(sound))
      throw ParameterError("", clean_name(c) + " is silent, so there is nothing to compare with");
    const auto shared_frames = static_cast<std::size_t>(std::round(shared * rates().clean));
    if (sounding_seconds(sound.first(shared_frames), rates().clean) < fewest_seconds)
      refuse_as_too_short(c);
  }
  for (std::uint32_t c = 0; c < formats_.processed.channels; ++c) {
    if (is_silent(signals.samples(1, c))) signals.warn("", processed_name(c) + " is silent");
  }
  // This lets a device's latency pass, but not 44.1 kHz taken for 48.
  constexpr double tolerance = 1.05;
  if (std::max(clean, processed) > tolerance * shared) {
    signals.warn("",
                 fmt::format("{}, so only the first {:.2f} s are scored; do they belong together?",
                             lengths, shared));
  }
}

void Compared::refuse_as_too_short(std::uint32_t channel) const {
  throw ParameterError("", clean_name(channel) +
                               " has less than half a second of sound within 40 dB of its loudest "
                               "part, which is too little for a score; join several such clips");
}

}  // namespace earflow::nodes
