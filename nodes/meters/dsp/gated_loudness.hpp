// The gates of ITU-R BS.1770 and EBU Tech 3342, in constant memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace earflow::dsp {

/// In LUFS, from the weighted sum of the channels' K-weighted mean squares.
float lufs_of(double power);

/// A histogram of the powers of windows, in steps of 0.01 LU. Those below -70 LUFS are left out.
class GatedLoudness {
 public:
  GatedLoudness() : bins_(bin_count) {}
  static constexpr double bytes() { return bin_count * sizeof(Bin); }

  void add(double power);

  /// Of the windows that are no more than 10 LU below the mean. Silence if there are none.
  float integrated() const;
  /// From the 10th to the 95th percentile of those that are no more than 20 LU below the mean.
  float range() const;

 private:
  static constexpr double lowest_lufs = -70;
  static constexpr double bins_per_lu = 100;
  static constexpr std::size_t bin_count = 20000;  // Up to +130 LUFS, since floats do not clip.

  struct Bin {
    double sum = 0;
    std::uint64_t count = 0;

    double mean() const { return count == 0 ? 0 : sum / static_cast<double>(count); }
  };

  /// The total of the bins whose mean power is above `gate`.
  Bin above(double gate) const;

  std::vector<Bin> bins_;
  std::size_t end_ = 0;  // Past the last bin in use.
};

}  // namespace earflow::dsp
