#include "live/devices/input_relay.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace earflow {
namespace {

// Each of these spans is so many blocks, or so many seconds if that is longer.
struct RelaySpan {
  double blocks;
  double seconds;

  double frames(double block, double rate) const {
    return std::max(blocks * block, seconds * rate);
  }
};

constexpr RelaySpan settling{8, 0.15};        // The threads are watched for this long at the start.
constexpr RelaySpan measuring{16, 0.1};       // The interval between measurements of the lead.
constexpr RelaySpan tolerated{0.5, 0.0025};   // What a measurement may be off by.
constexpr RelaySpan spare_input{1.5, 0.005};  // Kept waiting, in case the input comes late.
constexpr RelaySpan backlog{8, 0.1};          // A larger excess of input means a stall.
constexpr RelaySpan most_added{4, 0.1};       // The latency added for bursts stops growing here.
constexpr RelaySpan trial{64, 10};            // Added latency is given back if unused this long.
constexpr RelaySpan ring_capacity{32, 1};

}  // namespace

InputRelay::InputRelay(std::size_t channels, std::size_t block_frames, std::size_t put_frames,
                       double rate)
    : channels_(channels),
      block_(static_cast<double>(block_frames)),
      rate_(rate),
      interval_(measuring.frames(block_, rate)),
      spare_(spare_input.frames(block_, rate)),
      ring_(static_cast<std::size_t>(ring_capacity.frames(
                static_cast<double>(std::max(block_frames, put_frames)), rate)) *
            channels),
      reader_(channels, block_frames),
      follower_(interval_, tolerated.frames(block_, rate)) {
  latency_ = static_cast<std::uint64_t>(block_ + spare_) + Varispeed::reach;
}

void InputRelay::put(std::span<const float> samples, double seconds) {
  const std::size_t frames = samples.size() / channels_;
  if (!ring_.push(samples)) {
    lost_ += frames;
    return;
  }
  put_frames_ += frames;
  const double ahead = static_cast<double>(put_frames_) - seconds * rate_;
  for (double most = input_clock_;
       ahead > most && !input_clock_.compare_exchange_weak(most, ahead);) {
  }
}

/// The frames of input that wait to be played. Below 0 if the input is behind.
double InputRelay::waiting() const {
  const std::size_t held = ring_.size() / channels_;
  return static_cast<double>(static_cast<std::int64_t>(held) + popped_ - position_);
}

const float* InputRelay::take(double seconds) {
  if (!flowing_ && !has_settled()) return nullptr;
  if (const double excess = waiting() - static_cast<double>(latency_);
      excess > backlog.frames(block_, rate_))
    jump(excess);
  output_clock_ =
      std::max(output_clock_, static_cast<double>(position_) + reader_.phase() - seconds * rate_);
  least_waiting_ = std::min(least_waiting_, waiting());
  most_waiting_ = std::max(most_waiting_, waiting());
  speed_ += (follower_.speed() - speed_) * block_ / interval_;
  fill(reader_.room(speed_));
  since_break_ += block_;
  interval_frames_ += block_;
  if (interval_frames_ >= interval_) end_interval();
  return reader_.block().data();
}

/// At the start, the relay plays silence and watches how late the input can be. It then starts far
/// enough behind the input for even the latest block to have been in time.
bool InputRelay::has_settled() {
  if (ring_.size() == 0 && popped_ == 0) return false;
  const double span = settling.frames(block_, rate_);
  if (static_cast<double>(position_) >= span / 2)
    least_waiting_ = std::min(least_waiting_, waiting());
  if (ring_.size() > ring_.room()) skip(ring_.size() / channels_ / 2);
  if (static_cast<double>(position_) < span) {
    position_ += std::llround(block_);
    return false;
  }
  position_ += std::llround(least_waiting_ - block_ - spare_);
  if (position_ > popped_) skip(static_cast<std::size_t>(position_ - popped_));
  input_clock_ = -HUGE_VAL;
  least_waiting_ = HUGE_VAL;
  return flowing_ = true;
}

/// Drops that many frames of input, or all that are there. Returns how many it has dropped.
std::size_t InputRelay::skip(std::size_t frames) {
  const std::size_t skipped = ring_.skip(frames * channels_) / channels_;
  popped_ += static_cast<std::int64_t>(skipped);
  return skipped;
}

void InputRelay::count_break() {
  // What follows within a second is the same break, being put right.
  if (std::exchange(since_break_, 0) > rate_) ++breaks_;
}

/// Skips that many frames of input or, below 0, puts in silence. The measuring starts anew.
void InputRelay::jump(double frames) {
  position_ += std::llround(frames);
  follower_.forget();
  interval_frames_ = 0;
  input_clock_ = output_clock_ = most_waiting_ = -HUGE_VAL;
  least_waiting_ = least_in_trial_ = HUGE_VAL;
  trial_frames_ = 0;
  count_break();
}

/// What is not there in time is silent, and is skipped when it comes.
void InputRelay::fill(std::span<float> room) {
  const auto frames = static_cast<std::int64_t>(room.size() / channels_);
  std::fill(room.begin(), room.end(), 0.0F);
  if (position_ > popped_) lost_ += skip(static_cast<std::size_t>(position_ - popped_));
  if (const std::int64_t silent = popped_ - position_; silent >= 0 && silent < frames)
    popped_ += static_cast<std::int64_t>(
        ring_.pop(room.subspan(static_cast<std::size_t>(silent) * channels_)) / channels_);
  position_ += frames;
  if (position_ <= popped_) return;
  dry_intervals_ |= 1;
  count_break();
}

void InputRelay::end_interval() {
  const double lead = input_clock_.exchange(-HUGE_VAL) - std::exchange(output_clock_, -HUGE_VAL);
  const double least_waiting = std::exchange(least_waiting_, HUGE_VAL);
  const bool was_never_in_time = std::exchange(most_waiting_, -HUGE_VAL) < block_;
  interval_frames_ = 0;
  // An input that is late again and again, though it flows, comes in bursts and needs more room. A
  // stall is one run of late intervals, and does not count.
  constexpr int too_often = 4;
  const int runs = std::popcount(dry_intervals_ & ~(dry_intervals_ >> 1));
  constexpr std::uint32_t last_ten = 0x3FF;
  const bool is_always_late = (dry_intervals_ & last_ten) == last_ten;
  dry_intervals_ = std::isfinite(lead) ? dry_intervals_ << 1 : 0;

  // A server may send its first seconds ahead of time, and then pause. Playing has then started too
  // near the newest input, and must fall back behind what comes after the pause.
  if (std::isfinite(lead) && was_never_in_time && (is_always_late || !follower_.has_target())) {
    dry_intervals_ = 0;
    follower_.start_over();
    return jump(least_waiting - block_ - spare_);
  }
  if ((runs >= too_often || is_always_late) && added_ < most_added.frames(block_, rate_)) {
    dry_intervals_ = 0;
    return change_latency(spare_);
  }
  if (!std::isfinite(lead)) return;
  if (const double needless = needless_room(least_waiting); needless > 0)
    return change_latency(-needless);
  if (const double error = follower_.measure(lead); error != 0) jump(error);
}

void InputRelay::change_latency(double frames) {
  added_ += frames;
  latency_ = static_cast<std::uint64_t>(block_ + spare_ + added_) + Varispeed::reach;
  follower_.add_latency(frames);
  jump(-frames);
}

/// Called once an interval. At the end of each trial, returns how much of the added room was not
/// needed. Half of the usual spare input is kept as a margin.
double InputRelay::needless_room(double least_waiting) {
  least_in_trial_ = std::min(least_in_trial_, least_waiting);
  trial_frames_ += interval_;
  if (trial_frames_ < trial.frames(block_, rate_)) return 0;
  trial_frames_ = 0;
  const double unused = std::exchange(least_in_trial_, HUGE_VAL) - block_ - spare_ / 2;
  return std::min(std::floor(unused / spare_), std::round(added_ / spare_)) * spare_;
}

}  // namespace earflow
