#include "base/rows.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace earflow::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// A row is often just two or three vectors, for which a call of memcpy would be most of the work.
void copy_short_rows(const float* from, std::size_t from_stride, float* to, std::size_t to_stride,
                     std::size_t rows, std::size_t width) {
  const hn::ScalableTag<float> floats;
  const std::size_t lanes = hn::Lanes(floats);
  for (; rows > 0; --rows, from += from_stride, to += to_stride) {
    if (width < lanes) {
      std::copy_n(from, width, to);
      continue;
    }
    for (std::size_t slot = 0; slot < width; slot += lanes) {
      const std::size_t i = std::min(slot, width - lanes);
      hn::StoreU(hn::LoadU(floats, from + i), floats, to + i);
    }
  }
}

}  // namespace earflow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow {

HWY_EXPORT(copy_short_rows);

void copy_rows(const float* from, std::size_t from_stride, float* to, std::size_t to_stride,
               std::size_t rows, std::size_t width) {
  if (from_stride == width && to_stride == width) {
    std::copy_n(from, rows * width, to);
  } else if (width == 1) {
    for (std::size_t row = 0; row < rows; ++row) to[row * to_stride] = from[row * from_stride];
  } else {
    HWY_DYNAMIC_DISPATCH(copy_short_rows)(from, from_stride, to, to_stride, rows, width);
  }
}

}  // namespace earflow
#endif
