#pragma once

#include <cstddef>
#include <memory>
#include <new>

namespace earflow {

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
