// The header of NumPy's .npy format. Failures throw std::runtime_error with just the cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace earflow {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

struct NpyHeader {
  /// As NumPy has it: 'f' for float, 'i' and 'u' for integers, 'b' for bool, 'U' for text.
  char kind = 'f';
  std::size_t item_bytes = 4;
  bool big_endian = false;
  bool fortran_order = false;  ///< The first axis varies fastest.
  std::vector<std::uint64_t> shape = {};
  std::uint64_t items = 1;
  std::uint64_t data_offset = 0;
  bool has_excess = false;  ///< More bytes follow the array.

  /// "(100, 2)".
  std::string shape_text() const;
  double value_at(const char* item) const;
  std::string text_at(const char* item) const;
};

/// `next` gives the array's next bytes, and `size` is how many it has in all. A header that
/// promises more is refused.
NpyHeader read_npy_header(const std::function<std::string(std::size_t)>& next, std::uint64_t size,
                          bool is_text = false);

}  // namespace earflow
