#include "support/signals.hpp"

#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>

namespace earflow::test {

Series Audio::band(std::size_t band, std::size_t channel) const {
  Series result(frames());
  for (std::size_t f = 0; f < result.size(); ++f) {
    result[f] = samples[(f * channels + channel) * bands + band];
  }
  return result;
}

Audio noise(std::size_t frames, std::size_t channels, double rate, unsigned seed) {
  std::mt19937 random(seed);
  Audio audio{rate, channels, 1, Series(frames * channels)};
  for (double& sample : audio.samples) sample = std::ldexp(random() >> 8, -24) - 0.5;
  return audio;
}

Audio impulse(std::size_t frames, double rate, std::size_t at) {
  Audio audio{rate, 1, 1, Series(frames)};
  audio.samples[at] = 1;
  return audio;
}

Audio sine(double hz, std::size_t frames, double rate, double amplitude) {
  Audio audio{rate};
  for (std::size_t k = 0; k < frames; ++k) {
    audio.samples.push_back(static_cast<float>(amplitude * std::sin(2 * pi * hz * k / rate)));
  }
  return audio;
}

double db(double amplitude) { return 20 * std::log10(amplitude); }

double rms(const Series& x) {
  double energy = 0;
  for (const double sample : x) energy += sample * sample;
  return std::sqrt(energy / x.size());
}

double peak_of(const Series& x) {
  double highest = 0;
  for (const double sample : x) highest = std::max(highest, std::abs(sample));
  return highest;
}

std::size_t top(const Series& x) { return std::max_element(x.begin(), x.end()) - x.begin(); }

Series slice(const Series& x, std::size_t first, std::size_t count) {
  if (first + count > x.size()) throw std::out_of_range("the slice passes the end");
  return {x.data() + first, x.data() + first + count};
}

Series scaled(Series x, double factor) {
  for (double& sample : x) sample *= factor;
  return x;
}

double error_db(const Series& actual, const Series& reference) {
  if (actual.size() != reference.size()) {
    throw std::length_error(std::to_string(actual.size()) + " samples where " +
                            std::to_string(reference.size()) + " were expected");
  }
  Series difference = actual;
  for (std::size_t i = 0; i < actual.size(); ++i) difference[i] -= reference[i];
  return actual == reference ? -HUGE_VAL : db(rms(difference) / rms(reference));
}

std::complex<double> spectrum_at(const Series& x, double hz, double rate) {
  const double c = std::cos(2 * pi * hz / rate);
  const double s = -std::sin(2 * pi * hz / rate);
  double re = 0;
  double im = 0;
  for (const double* sample = x.data() + x.size(); sample != x.data();) {
    const double next = re * c - im * s + *--sample;
    im = re * s + im * c;
    re = next;
  }
  return {re, im};
}

Series convolve(const Series& x, const Series& h) {
  Series y(x.size());
  for (std::size_t n = 0; n < x.size(); ++n) {
    const std::size_t count = std::min(h.size(), x.size() - n);
    const double* taps = h.data();
    double* out = y.data() + n;
    for (std::size_t k = 0; k < count; ++k) out[k] += x[n] * taps[k];
  }
  return y;
}

double peak_above(double hz, const Series& x, double rate) {
  // A Kaiser-windowed high-pass, whose passband starts at `hz`.
  constexpr int reach = 150;
  const double cutoff = 2 * pi * hz / rate - 0.1;
  Series taps;
  for (int k = -reach; k <= reach; ++k) {
    const double window = std::cyl_bessel_i(0, 12 * std::sqrt(1 - 1.0 * k * k / (reach * reach))) /
                          std::cyl_bessel_i(0, 12);
    taps.push_back(k == 0 ? 1 - cutoff / pi : -window * std::sin(cutoff * k) / (pi * k));
  }
  return peak_of(slice(convolve(x, taps), taps.size(), x.size() - taps.size()));
}

void on_every_instruction_set(const std::function<void(const std::string&)>& body) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    body(hwy::TargetName(target));
  }
}

}  // namespace earflow::test
