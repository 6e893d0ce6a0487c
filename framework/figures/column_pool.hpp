#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <span>
#include <string_view>
#include <vector>

#include "figures/cochleagram.hpp"

namespace earflow {

/// Pools a signal's frames into the columns of a picture, so that a long signal takes no more
/// memory than a short one.
class ColumnPool {
 public:
  static constexpr std::size_t usual_columns = 2000;

  /// Give the signal's `frames` if they are known. Otherwise neighbouring columns are merged
  /// whenever all are full, so as few as half of `most_columns` may be used.
  explicit ColumnPool(Format format, std::size_t most_columns = usual_columns,
                      std::uint64_t frames = 0);

  /// About what so many columns take, with the picture that is made of them.
  static double bytes(const Format& format, double columns);

  /// Whole frames, in the order frames x channels x bands.
  void add(std::span<const float> samples);

  /// `colours` is "db" for each column's mean power, or "linear" for its mean. Anything else means
  /// "db", but "linear" for plain values, and for a signal below audio rates with negative ones.
  /// A signal that is in dB already always gets "db".
  Cochleagram picture(std::string_view colours) const;

 private:
  struct Sums {
    double values = 0;
    double powers = 0;
  };

  void halve_columns();

  Format format_;
  std::size_t width_;
  std::size_t most_columns_;
  std::vector<Sums> sums_;  // Columns x channels x bands.
  std::uint64_t column_frames_;
  std::uint64_t frames_ = 0;
  float lowest_ = 0;
};

}  // namespace earflow
