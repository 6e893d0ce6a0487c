#include "server/generated_audio.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

#include "runner/job.hpp"

namespace earflow::app {
namespace {

constexpr double clip_rate = 48000;
constexpr double full_turn = 2 * std::numbers::pi;

/// Adds `sound(t)` from one second to another, with soft ends. `left` runs from -1 to 1.
template <class Sound>
void add_sound(std::vector<float>& stereo, double from, double to, double left, Sound sound) {
  constexpr double edge_seconds = 0.02;
  constexpr double ear_to_ear_frames = 24;
  for (double frame = 0; frame < (to - from) * clip_rate; ++frame) {
    const double t = frame / clip_rate;
    const double value =
        sound(t) * std::min({t / edge_seconds, (to - from - t) / edge_seconds, 1.0});
    for (const double side : {1.0, -1.0}) {
      const auto at =
          static_cast<std::size_t>(from * clip_rate + frame - side * left * ear_to_ear_frames / 2);
      stereo[2 * at + (side > 0 ? 0 : 1)] += static_cast<float>(value * (1 + side * left / 4));
    }
  }
}

/// Pulses through three resonances, which glide through the vowels of "ah", "ee" and "oo".
auto sung_vowels() {
  return [phase = 0.0, states = std::array<std::array<double, 2>, 3>{}](double t) mutable {
    constexpr std::array<std::array<double, 3>, 4> formants_hz{
        {{730, 1090, 2440}, {270, 2290, 3010}, {300, 870, 2240}, {300, 870, 2240}}};
    const double place = t / 0.6;
    const auto vowel = std::min<std::size_t>(static_cast<std::size_t>(place), 2);
    const double glide = std::clamp(3 * (place - static_cast<double>(vowel)) - 2, 0.0, 1.0);
    phase += (140 + 35 * std::sin(1.6 * t) + 2 * std::sin(full_turn * 5.5 * t)) / clip_rate;
    double sample = 0.05 * (2 * (phase - std::floor(phase)) - 1);
    for (std::size_t k = 0; k < states.size(); ++k) {
      const double radius = std::exp(-std::numbers::pi * 110 / clip_rate);
      const double hz = std::lerp(formants_hz[vowel][k], formants_hz[vowel + 1][k], glide);
      const double pull = 2 * radius * std::cos(full_turn * hz / clip_rate);
      sample = (1 - pull + radius * radius) * sample + pull * states[k][0] -
               radius * radius * states[k][1];
      states[k] = {sample, states[k][0]};
    }
    return sample;
  };
}

}  // namespace

Recording built_in_recording(std::uint32_t channels) {
  std::vector<float> stereo(2 * static_cast<std::size_t>(5 * clip_rate));
  add_sound(stereo, 0.1, 1.9, 0, sung_vowels());
  add_sound(stereo, 1.95, 2.3, 0, [random = std::minstd_rand(), before = 0.0](double) mutable {
    const double now = std::uniform_real_distribution(-0.04, 0.04)(random);
    return now - std::exchange(before, now);
  });
  double start = 2.4;
  for (const double hz : {262, 330, 392, 523}) {
    add_sound(stereo, start, start + 0.7, 1 - (start - 2.4) / 0.375, [hz](double t) {
      double sum = 0;
      for (int harmonic = 1; harmonic <= 12; ++harmonic)
        sum += std::sin(full_turn * hz * harmonic * t) * std::exp(-(4 + harmonic) * t) / harmonic;
      return 0.1 * sum;
    });
    start += 0.25;
  }
  add_sound(stereo, 3.9, 4.9, 0, [](double t) {
    const double growth = std::log(100.0);  // From 100 Hz to 10 kHz.
    return 0.05 * std::sin(full_turn * 100 * std::expm1(growth * t) / growth);
  });
  for (std::size_t i = 0; channels == 1 && i < stereo.size() / 2; ++i) stereo[i] = stereo[2 * i];
  stereo.resize(stereo.size() / 2 * channels);
  return {"Built-in clip", std::make_shared<const DecodedAudio>(Format{clip_rate, channels},
                                                                memory_reader(stereo, channels))};
}

SharedAudio noise_like(const DecodedAudio& audio) {
  const DecodedAudio::Read read = audio.reader();
  std::vector<float> chunk(std::size_t{4096} * audio.format().channels);
  double energy = 0;
  while (const std::size_t frames = read(chunk)) {
    for (const double sample : std::span(chunk).first(frames * audio.format().channels))
      energy += sample * sample;
  }
  const auto peak = static_cast<float>(
      std::sqrt(3 * energy / static_cast<double>(audio.frames() * audio.format().channels)));
  return std::make_shared<const DecodedAudio>(
      audio.format(), [left = audio.frames(), &audio, peak,
                       random = std::minstd_rand()](std::span<float> room) mutable {
        for (float& sample : room) sample = std::uniform_real_distribution(-peak, peak)(random);
        const std::size_t frames = std::min(room.size() / audio.format().channels, left);
        left -= frames;
        return frames;
      });
}

}  // namespace earflow::app
