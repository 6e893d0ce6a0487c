#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "read/decoder.hpp"

namespace earflow {

/// For a container whose packets have timestamps. Where those leave a gap, it fills in silence, so
/// that what follows stays in step with a picture, an EEG or annotations. It never drops a frame.
class TimedDecoder : public Decoder {
 public:
  std::size_t read(std::span<float> samples) final;

 protected:
  struct Packet {
    std::int64_t place;      ///< The index of its first frame among all decoded frames.
    std::int64_t timestamp;  ///< Of that frame, in frames from any origin.
    std::int64_t frames;
    std::int64_t unstamped = 0;  ///< Frames just before it, among which a gap may lie as well.
  };

  /// Fills the empty `block` with further interleaved frames, if any, and calls `note` for the
  /// packets that they came from. Returns false if it is the last.
  virtual bool next_block(std::vector<float>& block) = 0;
  /// In the order of the packets. Some may be left out.
  void note(const Packet& packet);
  /// Says that the next timestamp has a new origin.
  void restart_timestamps();

 private:
  struct Gap {
    std::int64_t place;
    std::int64_t frames;
  };

  /// How many decoded frames can be given before the next gap, or the next packet that may follow
  /// one.
  std::int64_t frames_ready() const;
  double seconds(std::int64_t frames) const { return static_cast<double>(frames) / format.rate; }
  void decode_more();
  /// Decides whether a gap comes before each waiting packet, except the last `witnesses`. A
  /// *witness* is a later packet, whose timestamp must confirm the gap.
  void judge_packets(std::size_t witnesses);
  /// Deals with a gap or a change of clock before the packet, and returns whether there is one.
  bool starts_anew(const Packet& packet, std::int64_t lateness);
  void fill_gap(const Packet& next, std::int64_t frames);

  std::vector<float> decoded_;
  std::size_t used_ = 0;
  std::vector<float> block_;
  bool ended_ = false;
  std::int64_t place_ = 0;
  std::deque<Gap> gaps_;  // Those that are still to be read.

  std::deque<Packet> waiting_;          // Noted, but not yet judged.
  std::optional<std::int64_t> offset_;  // A timestamp less its place, for a packet that is on time.
  std::int64_t last_lateness_ = 0;
  std::int64_t longest_packet_ = 0;
  std::int64_t filled_frames_ = 0;
  std::size_t gap_count_ = 0;
  std::string first_gap_;
};

}  // namespace earflow
