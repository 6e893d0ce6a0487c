// Short-time objective intelligibility: STOI (Taal, Hendriks, Heusdens and Jensen 2011) and its
// extension ESTOI (Jensen and Taal 2016). Where the papers leave a choice, it is that of pystoi.
#pragma once

#include <array>
#include <complex>
#include <optional>
#include <span>

#include "scores/dsp/pair.hpp"
#include "scores/dsp/resampler.hpp"

namespace earflow::dsp {

struct StoiScores {
  double stoi = 0;
  double estoi = 0;
};

struct StoiResult {
  StoiScores scores;
  /// How late the processed signal seems to be, and its STOI without that delay.
  double delay_seconds = 0;
  double stoi_in_step = 0;
};

/// How a signal is cut into windows, and their spectra into third octaves.
struct StoiAnalysis {
  static constexpr double rate = 10000;
  static constexpr std::size_t hop = 128;
  static constexpr std::size_t window_frames = 2 * hop;
  static constexpr std::size_t bins = 256;  ///< Up to the Nyquist frequency.
  static constexpr std::size_t bands = 15;
  /// Envelopes are compared in segments of so many windows, which last 384 ms.
  static constexpr std::size_t segment = 30;

  StoiAnalysis();

  std::array<float, window_frames> window;
  std::array<std::size_t, bands + 1> first_bins;
  std::array<std::complex<float>, bins> twiddles;  ///< e^(-j pi bin / bins)
  std::array<std::size_t, bins> reversed;          ///< Each number with its 8 bits reversed.
};

class Stoi {
 public:
  explicit Stoi(Pair<double> rates);

  /// About the memory that `run` takes for inputs of so many frames.
  double bytes(Pair<std::size_t> frames) const;
  /// The longer is cut. Nothing, if the clean one has less sound than a segment needs.
  std::optional<StoiResult> run(Pair<std::span<const float>> sounds) const;

 private:
  Pair<Resampler> resamplers_;
  StoiAnalysis analysis_;
};

}  // namespace earflow::dsp
