// What the kernels' plain side needs to know about vectors.
#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace earflow::dsp {

/// No instruction set has more lanes. Arrays that kernels load from are padded to this.
inline constexpr std::size_t most_lanes = 16;

inline constexpr std::size_t padded(std::size_t count) {
  return (count + most_lanes - 1) / most_lanes * most_lanes;
}

/// Gives whole cache lines, so that no vector straddles two and no two threads share one.
template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::size_t line = 64;

  LineAllocator() = default;
  template <class U>
  explicit LineAllocator(const LineAllocator<U>& /*other*/) {}
  T* allocate(std::size_t count) {
    return static_cast<T*>(
        ::operator new ((count * sizeof(T) + line - 1) / line * line, std::align_val_t{line}));
  }
  void deallocate(T* data, std::size_t /*count*/) {
    ::operator delete (data, std::align_val_t{line});
  }
  bool operator==(const LineAllocator&) const = default;
};

template <class T>
using Aligned = std::vector<T, LineAllocator<T>>;

/// Some neighbouring bands of a matrix of frames by bands.
struct Columns {
  float* data;
  std::size_t stride;  ///< Bands in the whole matrix.

  Columns from_band(std::size_t band) const { return {data + band, stride}; }
  Columns from_frame(std::size_t frame) const { return {data + frame * stride, stride}; }
};

/// Fills `samples` with one band of a matrix of frames by `bands`.
template <class T>
void copy_band(const float* matrix, std::size_t bands, std::size_t band, std::span<T> samples) {
  for (std::size_t frame = 0; frame < samples.size(); ++frame)
    samples[frame] = matrix[frame * bands + band];
}

}  // namespace earflow::dsp
