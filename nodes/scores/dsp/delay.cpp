#include "scores/dsp/delay.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "dsp/real_fft.hpp"
#include "scores/dsp/products.hpp"

namespace earflow::dsp {
namespace {

/// Half of a transform holds the signal, so that no lag wraps around.
std::size_t half_transform(std::size_t frames) {
  return std::bit_ceil(std::max<std::size_t>(frames, 64));
}

}  // namespace

double delay_search_bytes(std::size_t frames) {
  constexpr double arrays = 6;  // A signal, three spectra and two tables.
  return arrays * 2 * static_cast<double>(half_transform(frames)) * sizeof(float);
}

std::ptrdiff_t find_delay(Pair<std::span<const float>> sounds) {
  const std::size_t frames = sounds.clean.size(), half = half_transform(frames);
  const RealFft<float> fft(2 * half);
  Aligned<float> signal(2 * half), cross(2 * half);
  const auto spectrum_of = [&](std::span<const float> sound) {
    const auto mean = static_cast<float>(std::reduce(sound.begin(), sound.end(), 0.0) /
                                         static_cast<double>(frames));
    std::ranges::transform(sound, signal.begin(), [mean](float x) { return x - mean; });
    Aligned<float> spectrum(2 * half);
    fft.forward(signal.data(), &signal[half], spectrum.data());
    return spectrum;
  };
  add_cross_spectrum(spectrum_of(sounds.clean).data(), spectrum_of(sounds.processed).data(), cross);
  fft.inverse(cross.data(), signal.data(), &signal[half]);
  const auto best = std::ranges::max_element(signal, {}, [](float r) { return std::abs(r); });
  return best < signal.begin() + std::ssize(signal) / 2 ? best - signal.begin()
                                                        : best - signal.end();
}

void remove_delay(std::span<float> sound, std::ptrdiff_t frames) {
  if (frames > 0) {
    std::fill(std::shift_left(sound.begin(), sound.end(), frames), sound.end(), 0.0F);
  } else {
    std::fill(sound.begin(), std::shift_right(sound.begin(), sound.end(), -frames), 0.0F);
  }
}

}  // namespace earflow::dsp
