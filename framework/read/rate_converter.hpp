#pragma once

#include <earflow/format.hpp>
#include <functional>
#include <memory>
#include <span>
#include <vector>

struct soxr;

namespace earflow {

/// Streams interleaved frames at another rate. If the rates are equal, the samples are untouched.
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

}  // namespace earflow
