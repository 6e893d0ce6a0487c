#include "figures/column_pool.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/formats.hpp"
#include "base/limits.hpp"

namespace earflow {

ColumnPool::ColumnPool(Format format, std::size_t most_columns, std::uint64_t frames)
    : format_(std::move(format)),
      width_(width_of(format_)),
      most_columns_(most_columns + most_columns % 2),
      column_frames_(std::max<std::uint64_t>((frames + most_columns_ - 1) / most_columns_, 1)) {
  sums_.reserve(most_columns_ * width_);  // Pages that are never written take no memory.
}

double ColumnPool::bytes(const Format& format, double columns) {
  constexpr std::size_t copies = 3;  // The picture's values, those for its range, and those sent.
  return columns * format.channels * format.bands * (sizeof(Sums) + copies * sizeof(float));
}

void ColumnPool::add(std::span<const float> samples) {
  constexpr double highest_db = 1000;  // So that a sum of powers cannot overflow.
  for (; !samples.empty(); samples = samples.subspan(width_)) {
    if (frames_ == most_columns_ * column_frames_) halve_columns();
    if (frames_++ % column_frames_ == 0) sums_.resize(sums_.size() + width_);
    Sums* sums = &sums_[sums_.size() - width_];
    for (const float sample : samples.first(width_)) {
      const double value = sample;
      lowest_ = std::min(lowest_, sample);
      sums->values += value;
      sums++->powers += format_.decibels
                            ? std::exp(std::min(value, highest_db) * (std::numbers::ln10 / 10))
                        : format_.kind == SignalKind::power ? std::abs(value)
                                                            : value * value;
    }
  }
}

void ColumnPool::halve_columns() {
  for (std::size_t i = 0; i < sums_.size() / 2; ++i) {
    const std::size_t first = i + i / width_ * width_;
    sums_[i] = {sums_[first].values + sums_[first + width_].values,
                sums_[first].powers + sums_[first + width_].powers};
  }
  sums_.resize(sums_.size() / 2);
  column_frames_ *= 2;
}

Cochleagram ColumnPool::picture(std::string_view colours) const {
  constexpr double silent_power = 1e-20;
  const bool is_slow = format_.rate < limits::lowest_input_rate;
  const bool has_no_level = format_.kind == SignalKind::plain || (is_slow && lowest_ < 0);
  const bool is_linear =
      !format_.decibels && (colours == "linear" || (colours != "db" && has_no_level));
  Cochleagram picture{format_, static_cast<double>(frames_) / format_.rate,
                      static_cast<double>(column_frames_) / format_.rate, !is_linear};
  picture.values.reserve(sums_.size());
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const auto pooled =
        static_cast<double>(std::min(column_frames_, frames_ - i / width_ * column_frames_));
    picture.values.push_back(static_cast<float>(
        is_linear ? sums_[i].values / pooled
                  : 10 * std::log10(std::max(sums_[i].powers / pooled, silent_power))));
  }
  return picture;
}

}  // namespace earflow
