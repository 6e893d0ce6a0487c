#pragma once

#include <earflow/format.hpp>
#include <span>
#include <string>

namespace earflow {

/// Notices audio whose floats are integer samples that were never divided by their full scale.
class ScaleWatch {
 public:
  explicit ScaleWatch(const Format& format);

  /// `highest` is their largest magnitude.
  void add(std::span<const float> samples, float highest);
  /// What follows the input's name in the warning, or "".
  std::string flaw() const;

 private:
  bool is_audio_;
  float peak_ = 0;
  bool are_whole_ = true;
};

}  // namespace earflow
