// What the writers of audio files have in common.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "write/audio_container.hpp"

namespace earflow {

/// The most bytes of samples in a file whose sizes have 32 bits. It leaves room for the header.
inline constexpr double most_wav_bytes = 0xFFF00000;

/// Rounds and saturates. libsndfile would wrap or floor, and scales by 32767 where it reads by
/// 32768.
class Quantiser {
 public:
  explicit Quantiser(int bits) : bits_(bits), scale_(std::ldexp(1.0F, bits - 1)) {}

  /// The samples in the top bits of 32.
  const std::vector<std::int32_t>& convert(std::span<const float> samples) {
    integers_.resize(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const float rounded = std::rint(samples[i] * scale_);
      const float kept = std::clamp(rounded, -scale_, scale_ - 1);
      clipped_ += kept != rounded ? 1 : 0;
      integers_[i] = static_cast<std::int32_t>(kept) * (1 << (32 - bits_));
    }
    return integers_;
  }
  std::uint64_t clipped() const { return clipped_; }

 private:
  int bits_;
  float scale_;
  std::vector<std::int32_t> integers_;
  std::uint64_t clipped_ = 0;
};

class SampleWriter : public Writer {
 public:
  SampleWriter(const WriteRequest& request, const AudioKind& kind)
      : Writer(request),
        sample_bytes_(kind.sample_bytes),
        quantiser_(8 * static_cast<int>(sample_bytes_)),
        warning_(kind.warning) {}

  std::uint64_t clipped() const override { return quantiser_.clipped(); }
  std::string warning() const override { return warning_; }

 protected:
  std::uint32_t sample_bytes() const { return sample_bytes_; }
  bool is_float() const { return sample_bytes_ == 4; }
  const std::vector<std::int32_t>& quantise(std::span<const float> samples) {
    return quantiser_.convert(samples);
  }

 private:
  std::uint32_t sample_bytes_;
  Quantiser quantiser_;
  std::string warning_;
};

/// libsndfile cannot write the tag that holds a channel mask.
std::unique_ptr<Writer> open_flac_writer(const WriteRequest& request, const AudioKind& kind);

}  // namespace earflow
