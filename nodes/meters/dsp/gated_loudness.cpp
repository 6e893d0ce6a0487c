#include "meters/dsp/gated_loudness.hpp"

#include <algorithm>
#include <cmath>

#include "dsp/levels.hpp"

namespace earflow::dsp {

float lufs_of(double power) {
  static const double k_gain_at_997_hz = std::pow(10, 0.0691);
  return level_of(power / k_gain_at_997_hz);
}

void GatedLoudness::add(double power) {
  const double place = (lufs_of(power) - lowest_lufs) * bins_per_lu;
  if (!(place > 0)) return;
  const auto index = static_cast<std::size_t>(std::min<double>(place, bin_count - 1));
  bins_[index].sum += power;
  ++bins_[index].count;
  end_ = std::max(end_, index + 1);
}

GatedLoudness::Bin GatedLoudness::above(double gate) const {
  Bin all;
  for (std::size_t i = 0; i < end_; ++i) {
    if (bins_[i].mean() > gate) all = {all.sum + bins_[i].sum, all.count + bins_[i].count};
  }
  return all;
}

float GatedLoudness::integrated() const { return lufs_of(above(above(0).mean() / 10).mean()); }

float GatedLoudness::range() const {
  const double gate = above(0).mean() / 100;
  const std::uint64_t count = above(gate).count;
  if (count == 0) return 0;
  const auto percentile = [&](double share) {
    const auto rank =
        static_cast<std::uint64_t>(std::llround(share * static_cast<double>(count - 1)));
    const Bin* bin = bins_.data();
    for (std::uint64_t passed = 0;; ++bin) {
      passed += bin->mean() > gate ? bin->count : 0;
      if (passed > rank) return lufs_of(bin->mean());
    }
  };
  return percentile(0.95) - percentile(0.10);
}

}  // namespace earflow::dsp
