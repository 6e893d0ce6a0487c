#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <earflow/format.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"

namespace earflow {

static_assert(std::endian::native == std::endian::little);

/// The header of a .npy file, in version 1.0. It has 128 bytes whatever the shape, so the length
/// can be put in afterwards.
inline std::string npy_start(std::string_view type, std::string_view shape) {
  const std::string fields =
      fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}", type, shape);
  return std::string("\x93NUMPY\x01\x00\x76\x00", 10) + fmt::format("{:117}\n", fields);
}

/// A whole array of NumPy's strings, which are UTF-32 of one length.
inline std::string npy_texts(const std::vector<std::string>& texts, std::string_view shape) {
  std::vector<std::u32string> wide;
  std::size_t length = 1;
  for (const std::string& text : texts)
    length = std::max(length, wide.emplace_back(to_utf32(text)).size());
  std::string bytes = npy_start(fmt::format("<U{}", length), shape);
  for (std::u32string& text : wide) {
    text.resize(length);
    bytes.append(reinterpret_cast<const char*>(text.data()), length * sizeof(char32_t));
  }
  return bytes;
}

inline std::string npy_start(const Format& format, std::uint64_t frames) {
  return npy_start("<f4", fmt::format("{}, {}, {}", frames, format.channels, format.bands));
}

}  // namespace earflow
