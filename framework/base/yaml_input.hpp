#pragma once

#include <cstddef>
#include <streambuf>
#include <string_view>

#include "base/limits.hpp"

namespace earflow {

/// Feeds text to yaml-cpp, and guards its memory. yaml-cpp reads ahead to the end of a bracket
/// before it reports what is inside, and keeps hundreds of bytes for each punctuation mark on the
/// way. So this stream ends early once it has passed on more marks without a report than a graph
/// within the limits can have.
class YamlInput final : public std::streambuf {
 public:
  explicit YamlInput(std::string_view text) : rest_(text) {}

  /// Call this whenever yaml-cpp reports a value.
  void note_report() { weight_ = commas_ = 0; }
  bool cut_short() const { return cut_short_; }

 private:
  /// A value takes at most a comma, a colon, and two brackets or four quotes. That weighs 16.
  static constexpr std::size_t most_weight = 16 * limits::values;
  static std::size_t weight_of(char c) {
    if (std::string_view("[]{},:?&*!#").find(c) != std::string_view::npos) return 4;
    return c == '"' || c == '\'' ? 1 : 0;
  }

  int_type underflow() override {
    cut_short_ |= (weight_ > most_weight || commas_ > limits::values * 5 / 4) && !rest_.empty();
    if (cut_short_ || rest_.empty()) return traits_type::eof();
    const std::string_view next = rest_.substr(0, 4096);
    rest_.remove_prefix(next.size());
    for (const char c : next) {
      weight_ += weight_of(c);
      commas_ += c == ',' ? 1 : 0;
    }
    char* start = const_cast<char*>(next.data());  // A streambuf only reads its get area.
    setg(start, start, start + next.size());
    return traits_type::to_int_type(*start);
  }

  std::string_view rest_;
  std::size_t weight_ = 0;
  std::size_t commas_ = 0;
  bool cut_short_ = false;
};

}  // namespace earflow
