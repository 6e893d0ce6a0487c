#pragma once

#include <cstddef>
#include <memory>

#include "dsp/lanes.hpp"

namespace earflow::dsp {

/// Each holds real parts, and then as many imaginary ones.
template <class T>
struct FftTables {
  std::size_t bins;
  Aligned<T> twist;
  Aligned<T> twiddles;  ///< Those of the pass that pairs values h apart start at h.
  Aligned<T> inner;     ///< For the passes within a vector: a vector's worth for each h.
};

/// Transforms real signals of floats or doubles for fast convolution, without allocating.
///
/// A convolution only multiplies spectra, so their bins need not be the usual ones, nor in order.
/// These lie at the odd multiples of half a bin, where a real signal of N samples is one complex
/// transform of N / 2 with no step to untangle it. A product of two spectra is then a circular
/// convolution whose wrapped part is negated, and overlap-save throws that part away.
///
/// A spectrum is a vector of real parts, one of imaginary parts, and so on in turn. A round trip
/// multiplies by bins(). Copies share their tables.
template <class T>
class RealFft {
 public:
  /// A power of two, from 128 on.
  explicit RealFft(std::size_t size);

  std::size_t bins() const { return tables_->bins; }
  /// The two halves of the signal need not lie together.
  void forward(const T* first_half, const T* second_half, T* spectrum) const;
  /// Overwrites the spectrum.
  void inverse(T* spectrum, T* first_half, T* second_half) const;
  /// The same for only the half that overlap-save keeps.
  void inverse(T* spectrum, T* second_half) const { inverse(spectrum, nullptr, second_half); }

 private:
  std::shared_ptr<const FftTables<T>> tables_;
};

}  // namespace earflow::dsp
