#include "read/timed_decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace earflow {
namespace {

// Timestamps are rounded, and some containers have them wrong by part of a packet. So a jump counts
// as a gap only if it is most of a packet long, and within these bounds. The upper one also holds
// for what adds up slowly.
constexpr double jitter_share = 0.75;
constexpr double least_gap_seconds = 0.01;
constexpr double most_jitter_seconds = 0.1;
/// A longer jump is taken for a change of clock, as where two recordings were joined.
constexpr double longest_gap_seconds = 3600;
/// A single wrong timestamp is no gap either. This many further packets must bear it out.
constexpr std::size_t witnesses_of_a_gap = 2;

}  // namespace

std::size_t TimedDecoder::read(std::span<float> samples) {
  const std::size_t channels = format.channels;
  std::span<float> room = samples;
  while (!room.empty()) {
    auto frames = static_cast<std::int64_t>(room.size() / channels);
    if (!gaps_.empty() && gaps_.front().place <= place_) {
      frames = std::min(frames, gaps_.front().frames);
      std::fill_n(room.begin(), static_cast<std::size_t>(frames) * channels, 0.0F);
      if ((gaps_.front().frames -= frames) == 0) gaps_.pop_front();
    } else if (const std::int64_t ready = frames_ready(); ready > 0) {
      frames = std::min(frames, ready);
      std::copy_n(&decoded_[used_], static_cast<std::size_t>(frames) * channels, room.begin());
      used_ += static_cast<std::size_t>(frames) * channels;
      place_ += frames;
    } else if (!ended_) {
      decode_more();
      continue;
    } else {
      break;
    }
    room = room.subspan(static_cast<std::size_t>(frames) * channels);
  }
  return (samples.size() - room.size()) / channels;
}

std::int64_t TimedDecoder::frames_ready() const {
  auto frames = static_cast<std::int64_t>((decoded_.size() - used_) / format.channels);
  if (!gaps_.empty()) frames = std::min(frames, gaps_.front().place - place_);
  if (!waiting_.empty()) frames = std::min(frames, waiting_.front().place - place_);
  return frames;
}

void TimedDecoder::decode_more() {
  constexpr std::size_t most_held_samples = 1 << 22;  // In case no further timestamp comes.
  decoded_.erase(decoded_.begin(),
                 decoded_.begin() + static_cast<std::ptrdiff_t>(std::exchange(used_, 0)));
  block_.clear();
  ended_ = !next_block(block_);
  decoded_.insert(decoded_.end(), block_.begin(), block_.end());
  if (ended_ || decoded_.size() > most_held_samples) judge_packets(0);
}

void TimedDecoder::note(const Packet& packet) {
  longest_packet_ = std::max(longest_packet_, packet.frames);
  waiting_.push_back(packet);
  judge_packets(witnesses_of_a_gap);
}

void TimedDecoder::restart_timestamps() {
  judge_packets(0);
  offset_.reset();
  last_lateness_ = 0;
}

void TimedDecoder::judge_packets(std::size_t witnesses) {
  for (; waiting_.size() > witnesses; waiting_.pop_front()) {
    const Packet& packet = waiting_.front();
    const std::int64_t offset = offset_.value_or(packet.timestamp - packet.place);
    offset_ = offset;
    // It is only as late, or as early, as all of those behind it agree.
    std::int64_t lateness = packet.timestamp - packet.place - offset;
    for (const Packet& witness : waiting_) {
      lateness =
          std::clamp(witness.timestamp - witness.place - offset,
                     std::min<std::int64_t>(lateness, 0), std::max<std::int64_t>(lateness, 0));
    }
    if (!starts_anew(packet, lateness)) continue;
    offset_ = offset + lateness;
    last_lateness_ = 0;
  }
}

bool TimedDecoder::starts_anew(const Packet& packet, std::int64_t lateness) {
  const std::int64_t jump = lateness - std::exchange(last_lateness_, lateness);
  if (seconds(jump) > longest_gap_seconds || seconds(jump) < -most_jitter_seconds) {
    if (!timing_flaw.empty()) return true;
    timing_flaw = fmt::format(
        "has timestamps that jump by {:+.3f} s at {:.3f} s; its sound was read on without a break",
        seconds(jump), seconds(packet.place + filled_frames_));
    return true;
  }
  const double jitter_seconds =
      std::clamp(jitter_share * seconds(longest_packet_), least_gap_seconds, most_jitter_seconds);
  const bool is_gap =
      seconds(std::min(lateness, jump)) > jitter_seconds || seconds(lateness) > most_jitter_seconds;
  if (is_gap) fill_gap(packet, lateness);
  return is_gap;
}

void TimedDecoder::fill_gap(const Packet& next, std::int64_t frames) {
  gaps_.push_back({next.place, frames});
  filled_frames_ += frames;
  if (gap_count_++ == 0) {
    first_gap_ = fmt::format("{:.3f} s at {:.3f} s", seconds(frames), seconds(next.place));
    if (next.unstamped > 0)
      first_gap_ += fmt::format(" or up to {:.3f} s earlier", seconds(next.unstamped));
  }
  timing_flaw = gap_count_ == 1
                    ? fmt::format("has a gap of {}, which was filled with silence", first_gap_)
                    : fmt::format(
                          "has {} gaps of {:.3f} s in all, which were filled with silence; the "
                          "first is {}",
                          gap_count_, seconds(filled_frames_), first_gap_);
}

}  // namespace earflow
