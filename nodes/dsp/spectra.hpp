// The sums of products of spectra that a partitioned convolution spends most of its time on.
#pragma once

#include <cstddef>
#include <span>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// A spectrum of a RealFft is cut into tiles of this many floats.
inline constexpr std::size_t spectrum_tile = 2 * most_lanes;

/// Several spectra of one size. The first tiles of all lie together, then the second tiles, and so
/// on. So a sum over the spectra reads memory in order, and stays in registers.
class Spectra {
 public:
  Spectra(std::size_t count, std::size_t size) : count_(count), tiles_(count * size) {}

  std::size_t count() const { return count_; }
  void set(std::size_t index, std::span<const float> spectrum);
  /// That tile of each spectrum.
  const float* tiles(std::size_t tile) const { return &tiles_[tile * count_ * spectrum_tile]; }

 private:
  std::size_t count_;
  Aligned<float> tiles_;
};

/// One period's sum over k of filter[k] times the input's spectrum of k periods ago.
///
/// Loading the spectra takes longer than multiplying them, so each load serves two periods. One
/// half of the tiles leads: beside its sum it works out the next period's, all but the product with
/// the input that is still to come. The other half led in the period before, and only adds that
/// product now.
struct ProductSum {
  const Spectra& filter;
  const Spectra& history;  ///< A ring, in which older spectra follow the newest.
  std::size_t newest;
  std::size_t leading, trailing;  ///< The first tile of each half.
  float* sum;                     ///< A spectrum.
  float* ahead;                   ///< Half a spectrum, to be kept from one period to the next.

  /// Does the tiles from `first` up to `end` of both halves.
  void work_out(std::size_t first, std::size_t end) const;
};

}  // namespace earflow::dsp
