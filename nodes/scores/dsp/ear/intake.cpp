#include "scores/dsp/ear/intake.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "dsp/band_filter.hpp"
#include "dsp/butterworth.hpp"
#include "scores/dsp/delay.hpp"
#include "scores/dsp/ear/bands.hpp"
#include "scores/dsp/ear/equaliser.hpp"
#include "scores/dsp/products.hpp"

namespace earflow::dsp {
namespace {

/// Chebyshev's type II of order 7, which is 30 dB down from 10.5 kHz on.
std::vector<Biquad> audible_band(double rate) {
  constexpr double order = 7;
  const double spread = std::asinh(std::sqrt(std::pow(10, 30.0 / 10) - 1)) / order;
  const double edge = std::tan(std::numbers::pi * 10500 / rate);
  const auto bilinear = [&](std::complex<double> over_s) {
    return (over_s + edge) / (over_s - edge);
  };
  std::vector<Biquad> sections(4);
  for (std::size_t i = 0; i < sections.size(); ++i) {
    const double angle = std::numbers::pi * static_cast<double>(i) / order;
    const std::complex<double> zero = bilinear({0, std::sin(angle)});
    const std::complex<double> pole =
        bilinear({-std::sinh(spread) * std::cos(angle), std::cosh(spread) * std::sin(angle)});
    sections[i] = i == 0 ? Biquad{.b1 = 1, .a1 = -pole.real()}
                         : Biquad{1, -2 * zero.real(), 1, -2 * pole.real(), std::norm(pole)};
    sections[i].scale(1 / response_of({&sections[i], 1}, 0).real());
  }
  return sections;
}

/// The mean square in that band. The sound is cut into pieces that are filtered side by side, as if
/// they were bands. Each starts about 20 ms early, to let the filter settle: a thousandth of a dB
/// can move HASPI by 0.002.
double audible_power(std::span<const float> sound, double rate) {
  constexpr std::ptrdiff_t pieces = most_lanes, tile_frames = 128;
  const std::ptrdiff_t length = (std::ssize(sound) + pieces - 1) / pieces;
  const std::ptrdiff_t early = tile_frames * std::lround(0.02 * rate / tile_frames);
  BandFilter filter(audible_band(rate), pieces);
  std::array<float, tile_frames * pieces> tile;
  double energy = 0;
  for (std::ptrdiff_t first = -early; first < length; first += tile_frames) {
    const std::ptrdiff_t frames = std::min(tile_frames, length - first);
    for (std::ptrdiff_t piece = 0; piece < pieces; ++piece) {
      // The last piece ends with the sound, so the first may start with silence.
      const std::ptrdiff_t start = std::ssize(sound) - (pieces - piece) * length + first;
      for (std::ptrdiff_t i = 0; i < frames; ++i)
        tile.begin()[i * pieces + piece] = start + i < 0 ? 0 : sound.begin()[start + i];
    }
    const std::span<float> filled(tile.begin(), tile.begin() + frames * pieces);
    filter.run(filled, filled.data());
    if (first >= 0) energy += mean_square(filled) * static_cast<double>(filled.size());
  }
  return energy / static_cast<double>(sound.size());
}

Resampler resampler_for(double step) {
  constexpr std::uint64_t most_points = 2048;
  const std::optional<RateRatio> ratio = rate_ratio(step, 1, most_points);
  if (ratio && ratio->up == ratio->down) return {};
  return Resampler(ratio ? PolyphaseDesign::like_scipy(*ratio)
                         : PolyphaseDesign::like_scipy(step, 1));
}

/// Resamples, and then restores the power that the sound had in the band that both rates hold.
std::vector<float> at_ear_rate(std::span<const float> sound, const Resampler& resampler,
                               double step) {
  std::vector<float> result = resampler.run(sound);
  if (!resampler.changes_rate()) return result;
  const double before = step > 1 ? audible_power(sound, step * ear_rate) : mean_square(sound);
  const double after = step > 1 ? audible_power(result, ear_rate) : mean_square(result);
  const auto gain = static_cast<float>(after > 0 ? std::sqrt(before / after) : 1);
  for (float& x : result) x *= gain;
  return result;
}

/// Leaves the processed signal 2 ms late, since a hearing aid's filters spread it out in time.
void align(Sounds& sounds) {
  constexpr std::ptrdiff_t margin_frames = 48;
  remove_delay(sounds.processed, find_delay({sounds.clean, sounds.processed}) - margin_frames);
}

/// Cuts both to where the clean signal first and last comes within 60 dB of its peak.
void trim(Sounds& sounds) {
  const std::vector<float>& clean = sounds.clean;
  float peak = 0;
  for (const float x : clean) peak = std::max(peak, std::abs(x));
  const auto is_sound = [&](float x) { return std::abs(x) >= 0.001F * peak; };
  const auto before = std::find_if(clean.begin(), clean.end(), is_sound) - clean.begin();
  const auto after = std::find_if(clean.rbegin(), clean.rend(), is_sound) - clean.rbegin();
  for (std::vector<float>* sound : {&sounds.clean, &sounds.processed}) {
    sound->erase(sound->end() - after, sound->end());
    sound->erase(sound->begin(), sound->begin() + before);
  }
}

void pass_middle_ear(Sounds& sounds) {
  const Biquad low = butterworth(Pass::lowpass, 1, std::array{5000.0}, ear_rate)[0];
  const Biquad high = butterworth(Pass::highpass, 2, std::array{350.0}, ear_rate)[0];
  const auto filter = [&](float& x, std::array<double, 3>& z) {
    const double between = low.b0 * x + z[0];
    z[0] = low.b1 * x - low.a1 * between;
    const double y = high.b0 * between + z[1];
    z[1] = high.b1 * between + z[2] - high.a1 * y;
    z[2] = high.b2 * between - high.a2 * y;
    x = static_cast<float>(y);
  };
  Pair<std::array<double, 3>> states{};
  for (std::size_t n = 0; n < sounds.clean.size(); ++n) {
    filter(sounds.clean[n], states.clean);
    filter(sounds.processed[n], states.processed);
  }
}

Pair<double> steps_for(Pair<double> rates) {
  const double clean = 1000 * std::nearbyint(rates.clean / 1000) / ear_rate;
  return {clean, clean * (rates.processed / rates.clean)};
}

}  // namespace

Intake::Intake(Pair<double> rates)
    : steps_(steps_for(rates)),
      resamplers_{resampler_for(steps_.clean), resampler_for(steps_.processed)} {}

std::size_t Intake::length(Pair<std::size_t> frames) const {
  return std::min(resamplers_.clean.length(frames.clean),
                  resamplers_.processed.length(frames.processed));
}

double Intake::bytes(Pair<std::size_t> frames) const {
  const std::size_t results =
      resamplers_.clean.length(frames.clean) + resamplers_.processed.length(frames.processed);
  return static_cast<double>(results * sizeof(float)) + delay_search_bytes(length(frames));
}

Sounds Intake::run(Pair<std::span<const float>> sounds, std::span<const float> equaliser) const {
  Sounds taken{at_ear_rate(sounds.clean, resamplers_.clean, steps_.clean),
               at_ear_rate(sounds.processed, resamplers_.processed, steps_.processed)};
  const std::size_t frames = std::min(taken.clean.size(), taken.processed.size());
  taken.clean.resize(frames);
  taken.processed.resize(frames);
  align(taken);
  trim(taken);
  if (!equaliser.empty()) equalise(taken.clean, equaliser);
  pass_middle_ear(taken);
  return taken;
}

}  // namespace earflow::dsp
