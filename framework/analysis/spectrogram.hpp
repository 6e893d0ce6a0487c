#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <span>
#include <vector>

#include "base/fft.hpp"

namespace earflow {

/// Short-time spectra of a streamed signal of known length, on a logarithmic frequency axis.
/// Bands are added up, and channels averaged.
class Spectrogram {
 public:
  static constexpr std::size_t rows = 200;
  static constexpr std::size_t columns = 900;

  Spectrogram(const Format& format, std::uint64_t frames);

  /// In the order frames x channels x bands.
  void add(std::span<const float> samples);
  /// In dB, where a sine at full scale has 0. Column by column, from the lowest frequency up.
  const std::vector<float>& finish();

  double low_hz() const { return high_hz_ / 500; }
  double high_hz() const { return high_hz_; }

 private:
  void push(float sample);
  void add_column();

  Format format_;
  std::uint64_t frames_;
  double high_hz_;
  Fft transform_;
  std::vector<float> recent_;  // A ring.
  std::vector<float> window_;
  std::uint64_t position_ = 0;
  std::vector<float> levels_;
};

}  // namespace earflow
