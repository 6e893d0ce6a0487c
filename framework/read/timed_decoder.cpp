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
    } else if (used_ < block_.size()) {
      frames = std::min(frames, static_cast<std::int64_t>((block_.size() - used_) / channels));
      if (!gaps_.empty()) frames = std::min(frames, gaps_.front().place - place_);
      std::copy_n(&block_[used_], static_cast<std::size_t>(frames) * channels, room.begin());
      used_ += static_cast<std::size_t>(frames) * channels;
      place_ += frames;
    } else if (!ended_) {
      block_.clear();
      used_ = 0;
      ended_ = !next_block(block_);
      continue;
    } else {
      break;
    }
    room = room.subspan(static_cast<std::size_t>(frames) * channels);
  }
  return (samples.size() - room.size()) / channels;
}

void TimedDecoder::note(const Packet& packet) {
  const auto seconds = [&](std::int64_t frames) {
    return static_cast<double>(frames) / format.rate;
  };
  longest_packet_ = std::max(longest_packet_, packet.frames);
  const std::int64_t offset = packet.timestamp - packet.place;
  const std::int64_t lateness = offset - offset_.value_or(offset);
  const std::int64_t jump = lateness - std::exchange(last_lateness_, lateness);
  const double jitter_seconds =
      std::clamp(jitter_share * seconds(longest_packet_), least_gap_seconds, most_jitter_seconds);

  if (offset_ && (seconds(jump) > longest_gap_seconds || seconds(jump) < -most_jitter_seconds)) {
    if (timing_flaw.empty()) {
      timing_flaw = fmt::format(
          "has timestamps that jump by {:+.3f} s at {:.3f} s; its sound was read on without a "
          "break",
          seconds(jump), seconds(packet.place + filled_frames_));
    }
  } else if (seconds(std::min(lateness, jump)) > jitter_seconds ||
             seconds(lateness) > most_jitter_seconds) {
    fill_gap({packet.place, lateness});
  } else if (offset_) {
    return;
  }
  offset_ = offset;
  last_lateness_ = 0;
}

void TimedDecoder::fill_gap(const Gap& gap) {
  gaps_.push_back(gap);
  filled_frames_ += gap.frames;
  if (gap_count_++ == 0) first_gap_ = gap;
  const std::string first =
      fmt::format("{:.3f} s at {:.3f} s", static_cast<double>(first_gap_.frames) / format.rate,
                  static_cast<double>(first_gap_.place) / format.rate);
  timing_flaw = gap_count_ == 1
                    ? fmt::format("has a gap of {}, which was filled with silence", first)
                    : fmt::format(
                          "has {} gaps of {:.3f} s in all, which were filled with silence; the "
                          "first is {}",
                          gap_count_, static_cast<double>(filled_frames_) / format.rate, first);
}

}  // namespace earflow
