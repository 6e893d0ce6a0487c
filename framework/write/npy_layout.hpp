#pragma once

#include <fmt/format.h>

#include <bit>
#include <cstdint>
#include <earflow/format.hpp>
#include <string>
#include <string_view>

namespace earflow {

static_assert(std::endian::native == std::endian::little);

/// The header of a .npy file, in version 1.0. It has 128 bytes whatever the shape, so the length
/// can be put in afterwards.
inline std::string npy_start(std::string_view type, std::string_view shape) {
  const std::string fields =
      fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}", type, shape);
  return std::string("\x93NUMPY\x01\x00\x76\x00", 10) + fmt::format("{:117}\n", fields);
}

inline std::string npy_start(const Format& format, std::uint64_t frames) {
  return npy_start("<f4", fmt::format("{}, {}, {}", frames, format.channels, format.bands));
}

}  // namespace earflow
