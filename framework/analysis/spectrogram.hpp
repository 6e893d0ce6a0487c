#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <memory>
#include <span>
#include <vector>

namespace earflow {

/// Short-time spectra of a streamed signal, on a logarithmic frequency axis. Bands are added up,
/// and channels averaged. A column is the mean power of as many windows as it takes for each of its
/// frames to count alike.
class Spectrogram {
 public:
  static constexpr std::size_t rows = 200;
  static constexpr std::size_t columns = 900;

  /// Of the frames from `first` up to `end`. The windows at its edges reach beyond those.
  Spectrogram(const Format& format, std::uint64_t first, std::uint64_t end);
  ~Spectrogram();

  /// From the signal's start on, in the order frames x channels x bands.
  void add(std::span<const float> samples);
  /// Whether further frames would change nothing.
  bool is_complete() const { return levels_.size() == rows * columns; }
  /// In dB, where a sine at full scale has 0. Column by column, from the lowest frequency up.
  const std::vector<float>& finish();

  double low_hz() const { return high_hz_ / 500; }
  double high_hz() const { return high_hz_; }
  double centre_hz(std::size_t row) const { return hz_at(static_cast<double>(row) + 0.5); }
  std::size_t window_frames() const { return window_.size(); }

 private:
  struct Transform;

  double hz_at(double row) const;
  std::uint64_t end_of_window(std::uint64_t index) const;
  void push(float sample);
  void add_window();
  void add_column();

  Format format_;
  std::uint64_t first_;
  std::uint64_t frames_;
  double high_hz_;
  std::vector<double> window_;
  std::vector<float> recent_;  // The last window's worth of samples, as a ring.
  std::uint64_t windows_per_column_;
  std::unique_ptr<Transform> transform_;
  std::uint64_t position_ = 0;
  std::uint64_t windows_done_ = 0;
  std::uint64_t next_window_end_;
  std::vector<double> powers_;  // Summed over the present column's windows, by bin.
  std::vector<float> levels_;
};

}  // namespace earflow
