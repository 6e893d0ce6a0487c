#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "read/audio_reader.hpp"

struct soxr;

namespace earflow {

/// Streams interleaved frames at another rate. At the same, the samples are untouched.
class RateConverter {
 public:
  using Read = std::function<std::size_t(std::span<float>)>;

  RateConverter(const Format& format, Read read, double rate);

  std::size_t read(std::span<float> samples);

 private:
  std::size_t channels_;
  Read read_;
  std::unique_ptr<soxr, void (*)(soxr*)> resampler_;
  std::vector<float> buffer_;
  std::span<const float> unused_;
  bool ended_ = false;
};

inline Format at_rate(Format format, double rate) {
  format.rate = rate;
  return format;
}

/// An AudioReader at a rate of the caller's choice.
class ResampledReader {
 public:
  ResampledReader(const std::string& path, double rate, double array_rate = 0);

  Format format() const { return at_rate(reader_.format(), rate_); }
  std::size_t read(std::span<float> samples) { return converter_.read(samples); }
  std::string warning() const { return reader_.warning(); }

 private:
  AudioReader reader_;
  double rate_;
  RateConverter converter_;
};

}  // namespace earflow
