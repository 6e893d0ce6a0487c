#pragma once

#include <atomic>
#include <cmath>
#include <cstdint>
#include <span>

#include "base/ring.hpp"
#include "live/devices/drift_follower.hpp"
#include "live/devices/varispeed.hpp"

namespace earflow {

/// Carries samples from a capture thread to a playback thread, at a latency that stays put. The two
/// neither wait for each other nor keep quite the same time. Nothing here allocates or locks.
///
/// Each thread is woken late by varying amounts, and never early. So the call that is earliest
/// within an interval tells where its device's clock stands. The difference between the two clocks
/// is the lead, which a DriftFollower keeps steady.
class InputRelay {
 public:
  /// `block_frames` is what `take` gives, and `put_frames` the most that `put` gets.
  InputRelay(std::size_t channels, std::size_t block_frames, std::size_t put_frames, double rate);

  /// On the capture thread. `seconds` is the time now, on any clock that both threads use.
  void put(std::span<const float> samples, double seconds);
  /// On the playback thread: the next block, or null at the start, while the threads are watched.
  const float* take(double seconds);

  // For any thread:
  /// How long a frame waits here.
  std::uint64_t latency_frames() const { return latency_; }
  /// How often the flow was broken, by too few samples or too many.
  std::uint64_t breaks() const { return breaks_; }
  /// Input that was never played.
  std::uint64_t lost_frames() const { return lost_; }

 private:
  bool has_settled();
  void jump(double frames);
  std::size_t skip(std::size_t frames);
  void count_break();
  void fill(std::span<float> room);
  void end_interval();
  void change_latency(double frames);
  double needless_room(double least_waiting);
  double waiting() const;

  std::size_t channels_;
  double block_;
  double rate_;
  double interval_;
  double spare_;  // The frames that should be left after a `take`, however late the input is.
  Ring ring_;
  std::atomic<std::uint64_t> latency_ = 0, breaks_ = 0, lost_ = 0;
  std::atomic<double> input_clock_ = -HUGE_VAL;  // The most by which `put` was ahead of the time.

  // Of the capture thread:
  std::uint64_t put_frames_ = 0;

  // Of the playback thread:
  Varispeed reader_;
  DriftFollower follower_;
  bool flowing_ = false;
  double speed_ = 1;
  double least_waiting_ = HUGE_VAL;  // At a `take`, while settling or in this interval.
  double most_waiting_ = -HUGE_VAL;
  std::int64_t position_ = 0;  // Of the next frame to be played, among all that were put.
  std::int64_t popped_ = 0;    // Differs from `position_` while frames are skipped or put in.
  double output_clock_ = -HUGE_VAL;
  double interval_frames_ = 0;
  double since_break_ = HUGE_VAL;
  std::uint32_t dry_intervals_ = 0;  // A bit for each recent interval, set if the input ran dry.
  double added_ = 0;                 // To the latency, because the input came in bursts.
  double trial_frames_ = 0;  // For how long that room has been watched for whether it is needed.
  double least_in_trial_ = HUGE_VAL;
};

}  // namespace earflow
