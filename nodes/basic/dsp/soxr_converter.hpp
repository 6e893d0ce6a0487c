#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "dsp/rate_ratio.hpp"

struct soxr;

namespace earflow::dsp {

/// libsoxr at its usual quality, made fit for the audio thread.
class SoxrConverter {
 public:
  SoxrConverter(double from, double to, RateRatio ratio, std::size_t bands, std::size_t max_frames);

  /// How many frames it may be behind.
  std::uint64_t lag() const { return lag_; }
  /// About what a started converter takes.
  double bytes() const;

  /// Gives this copy a stream of its own.
  void start();
  /// Takes all of `input`, and returns the frames that it wrote.
  std::size_t run(std::span<const float> input, std::span<float> output);

 private:
  void open(std::size_t bands);
  std::size_t convert(std::span<const float> input, std::span<float> output, std::size_t bands);
  std::size_t convert_silence(std::size_t frames, std::size_t bands);
  std::uint64_t measure_lag();

  double from_;
  double to_;
  std::size_t bands_;
  std::shared_ptr<soxr> handle_;
  std::uint64_t lag_;
  std::size_t warm_up_frames_;
  std::size_t to_drop_ = 0;
};

}  // namespace earflow::dsp
