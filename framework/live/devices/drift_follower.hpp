#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>

namespace earflow {

/// Keeps the time between an input and an output where it was at the start.
///
/// It is told that time, the lead, at even intervals. A lead that jumps means that samples were
/// lost or held up somewhere, and is put right at once. One that creeps means that the two devices
/// have different clocks, and from then on the input is read a little faster or slower. On one
/// clock the lead does neither, and the speed stays exactly 1.
class DriftFollower {
 public:
  /// Both in frames. A lead may be off by `tolerance` without anything being wrong.
  DriftFollower(double interval, double tolerance) : interval_(interval), tolerance_(tolerance) {}

  /// Returns how many frames of input to skip now. Below 0, that much silence is to be put in.
  double measure(double lead) {
    recent_[measured_++ % recent_.size()] = lead;
    if (measured_ < recent_.size()) return 0;
    auto sorted = recent_;
    std::sort(sorted.begin(), sorted.end());
    const double median = sorted[sorted.size() / 2];  // A late thread spoils a measurement or two.
    if (!target_) target_ = median;
    const double error = median - *target_;
    if (std::abs(error - error_) > tolerance_ / 2 && std::abs(error) > tolerance_) {
      forget();
      error_ = 0;
      return error;
    }
    error_ = error;
    is_following_ |= std::abs(error) > tolerance_;
    if (is_following_) steer();
    return 0;
  }

  /// After frames were skipped or put in.
  void forget() { measured_ = 0; }

  /// Takes the next lead that it measures as the one to keep.
  void start_over() {
    target_.reset();
    error_ = 0;
    forget();
  }
  bool has_target() const { return target_.has_value(); }
  void add_latency(double frames) {
    if (target_) *target_ += frames;
    forget();
  }

  /// Input frames for each output frame.
  double speed() const { return speed_; }

 private:
  /// A proportional and an integral part, critically damped.
  void steer() {
    // How quickly the speed responds. Slower would let the latency wander, and faster would make
    // the pitch waver.
    constexpr double response_intervals = 20;
    constexpr double most_drift = 0.005;
    const double push = error_ / (response_intervals * interval_);
    drift_ = std::clamp(drift_ + push / (4 * response_intervals), -most_drift, most_drift);
    speed_ = 1 + std::clamp(drift_ + push, -most_drift, most_drift);
  }

  double interval_;
  double tolerance_;
  std::array<double, 5> recent_{};
  std::size_t measured_ = 0;
  std::optional<double> target_;
  double error_ = 0;
  bool is_following_ = false;
  double drift_ = 0;
  double speed_ = 1;
};

}  // namespace earflow
