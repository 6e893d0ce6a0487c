#pragma once

#include <cstddef>

namespace earflow {

/// Copies `rows` runs of `width` samples between matrices, whose rows lie a stride apart.
void copy_rows(const float* from, std::size_t from_stride, float* to, std::size_t to_stride,
               std::size_t rows, std::size_t width);

}  // namespace earflow
