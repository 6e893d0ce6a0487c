#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "read/audio_reader.hpp"

struct soxr;

namespace earflow {

/// An AudioReader at a rate of the caller's choice. At the file's own, the samples are untouched.
class ResampledReader {
 public:
  ResampledReader(const std::string& path, double rate, double array_rate = 0);

  Format format() const { return {rate_, reader_.format().channels}; }
  std::size_t read(std::span<float> samples);
  std::string warning() const { return reader_.warning(); }

 private:
  AudioReader reader_;
  double rate_;
  std::unique_ptr<soxr, void (*)(soxr*)> resampler_;
  std::vector<float> buffer_;
  std::span<const float> unused_;
  bool ended_ = false;
};

}  // namespace earflow
