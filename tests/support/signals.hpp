// Signals in memory, and measures of them, computed without earflow's own code.
#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

namespace earflow::test {

using std::numbers::pi;
using Series = std::vector<double>;

struct Audio {
  double rate = 48000;
  std::size_t channels = 1;
  std::size_t bands = 1;
  Series samples = {};  ///< Frames x channels x bands.
  Series frequencies = {};
  bool decibels = false;

  std::size_t frames() const { return samples.size() / (channels * bands); }
  double& at(std::size_t frame, std::size_t channel = 0, std::size_t band = 0) {
    return samples[(frame * channels + channel) * bands + band];
  }
  Series band(std::size_t band, std::size_t channel = 0) const;
  Series channel(std::size_t channel) const { return band(0, channel); }
};

// Each holds values that float32 has exactly.
Audio noise(std::size_t frames, std::size_t channels = 1, double rate = 48000, unsigned seed = 1);
Audio impulse(std::size_t frames, double rate = 48000, std::size_t at = 0);
Audio sine(double hz, std::size_t frames, double rate = 48000, double amplitude = 1);

double db(double amplitude);
double rms(const Series& x);
double peak_of(const Series& x);
/// The index of the largest value.
std::size_t top(const Series& x);
Series slice(const Series& x, std::size_t first, std::size_t count);
Series scaled(Series x, double factor);
/// The RMS of the difference over that of the reference. Throws if the lengths differ.
double error_db(const Series& actual, const Series& reference);
/// The Fourier transform at one frequency.
std::complex<double> spectrum_at(const Series& x, double hz, double rate);
/// The first x.size() samples of the convolution.
Series convolve(const Series& x, const Series& h);
/// The largest sample of what lies above `hz`, away from the ends.
double peak_above(double hz, const Series& x, double rate);

/// Runs `body` once with the kernels held to each instruction set that this processor has.
void on_every_instruction_set(const std::function<void(const std::string& name)>& body);

}  // namespace earflow::test
