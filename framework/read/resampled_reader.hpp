#pragma once

#include <span>
#include <string>

#include "read/audio_reader.hpp"
#include "read/rate_converter.hpp"

namespace earflow {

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
