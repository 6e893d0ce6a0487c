#include "read/rate_converter.hpp"

#include <soxr.h>

#include <stdexcept>

namespace earflow {

RateConverter::RateConverter(const Format& format, Read read, double rate)
    : channels_(format.channels), read_(std::move(read)), resampler_(nullptr, soxr_delete) {
  if (format.rate == rate) return;
  soxr_error_t error = nullptr;
  resampler_.reset(
      soxr_create(format.rate, rate, format.channels, &error, nullptr, nullptr, nullptr));
  if (error != nullptr) throw std::runtime_error(error);
  buffer_.resize(std::size_t{4096} * format.channels);
}

std::size_t RateConverter::read(std::span<float> samples) {
  if (!resampler_) return read_(samples);
  const std::size_t wanted = samples.size() / channels_;
  std::size_t made = 0;
  while (made < wanted) {
    if (unused_.empty() && !ended_) {
      unused_ = std::span(buffer_).first(read_(buffer_) * channels_);
      ended_ = unused_.empty();
    }
    std::size_t taken = 0;
    std::size_t given = 0;
    if (const soxr_error_t error = soxr_process(
            resampler_.get(), ended_ ? nullptr : unused_.data(), unused_.size() / channels_, &taken,
            &samples[made * channels_], wanted - made, &given)) {
      throw std::runtime_error(error);
    }
    unused_ = unused_.subspan(taken * channels_);
    made += given;
    if (ended_ && given == 0) break;
  }
  return made;
}

}  // namespace earflow
