#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <string>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace earflow {

/// Counts a graph's large allocations before they are made, so that too much is refused at once.
class MemoryBudget {
 public:
  explicit MemoryBudget(std::uint64_t limit = limits::buffer_bytes)
      : limit_(static_cast<double>(limit)) {}

  std::uint64_t limit() const { return static_cast<std::uint64_t>(limit_); }
  bool reserve(double bytes) {
    if (used_ + bytes > limit_) return false;
    used_ += bytes;
    return true;
  }
  /// Why `reserve(bytes)` failed.
  std::string refusal(double bytes) const {
    return "this brings the graph's buffers to " + byte_size(used_ + bytes) +
           ", over the limit of " + byte_size(limit_) + "; --max-memory raises it";
  }

 private:
  double limit_;
  double used_ = 0;
};

/// Zeroed samples that start on a cache line.
class Samples {
 public:
  static constexpr std::size_t line_floats = 16;
  static std::size_t whole_lines(std::size_t floats) {
    return (floats + line_floats - 1) / line_floats * line_floats;
  }

  explicit Samples(std::size_t count = 0) : data_(new (alignment) float[whole_lines(count)]()) {}
  float* data() const { return data_.get(); }

 private:
  static constexpr std::align_val_t alignment{line_floats * sizeof(float)};
  struct Free {
    void operator()(float* data) const { ::operator delete[](data, alignment); }
  };
  std::unique_ptr<float, Free> data_;
};

}  // namespace earflow
