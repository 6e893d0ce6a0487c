// An Ogg file is a chain of links, usually of one. A link may interleave several streams, of which
// the first that is Vorbis or Opus is read. Each page has the timestamp of its last packet's end.
#include <algorithm>
#include <utility>

#include "read/channel_layout.hpp"
#include "read/ogg_codecs.hpp"
#include "read/ogg_pages.hpp"
#include "read/timed_decoder.hpp"

namespace earflow {
namespace {

constexpr std::size_t longest_page = 1 << 16;

struct PageFacts {
  int serial = 0;
  std::int64_t granules = -1;
};

PageFacts last_page(const Descriptor& file) {
  const std::uint64_t size = file.size().value_or(0);
  OggPages pages;
  pages.add(file.read_at(size - std::min<std::uint64_t>(size, longest_page), longest_page));
  PageFacts last;
  for (ogg_page page{}; pages.next(page);)
    last = {ogg_page_serialno(&page), ogg_page_granulepos(&page)};
  return last;
}

/// Cuts the pages of one stream into packets.
struct OggStream {
  explicit OggStream(int serial) { ogg_stream_init(&state, serial); }
  OggStream(const OggStream&) = delete;
  OggStream& operator=(const OggStream&) = delete;
  ~OggStream() { ogg_stream_clear(&state); }

  ogg_stream_state state{};
  std::unique_ptr<OggCodec> codec;
  std::optional<std::int64_t> end;  ///< The last timestamp, in frames.
  std::int64_t frames_to_skip = 0;
  bool has_ended = false;
};

class OggDecoder final : public TimedDecoder {
 public:
  OggDecoder(const Descriptor& file, std::uint64_t start) : file_(file), position_(start) {
    const PageFacts last = last_page(file);
    for (ogg_page page{}; !stream_;) {
      if (!next_page(page) || ogg_page_bos(&page) == 0) throw NotRecognised();
      // If there are further links, any of them may need the highest rate.
      const bool is_alone = last.granules < 0 || last.serial == ogg_page_serialno(&page);
      open_stream(page, is_alone ? 0 : opus_rates.back());
      if (stream_ && is_alone && last.granules >= 0) {
        const OggCodec& codec = *stream_->codec;
        promised_frames =
            std::max<std::int64_t>(last.granules / codec.granules_per_frame - codec.lead_frames, 0);
      }
    }
    format = stream_->codec->format;
    if (!stream_->codec->has_layout) return;
    places = places_in_ogg(format.channels);
    channel_mask = usual_channel_mask(format.channels);
  }

 private:
  bool next_page(ogg_page& page) {
    while (!pages_.next(page)) {
      const std::string bytes = file_.read_at(position_, longest_page);
      if (errno != 0) throw std::runtime_error(std::strerror(errno));
      if (bytes.empty()) return false;
      position_ += bytes.size();
      pages_.add(bytes);
    }
    // Between two links there may be a tag.
    if (std::exchange(pages_.has_skipped, false) && ogg_page_bos(&page) == 0) flaw = "is damaged";
    return true;
  }

  void open_stream(ogg_page& page, double least_rate) {
    OggStream& stream = stream_.emplace(ogg_page_serialno(&page));
    ogg_stream_pagein(&stream.state, &page);
    if (ogg_packet first{}; ogg_stream_packetout(&stream.state, &first) > 0)
      stream.codec = open_ogg_codec(first, least_rate);
    if (!stream.codec) return stream_.reset();
    stream.frames_to_skip = stream.codec->lead_frames;
    restart_timestamps();
  }

  bool next_block(std::vector<float>& block) override {
    ogg_page page{};
    if (!next_page(page)) {
      end_link();
      // The last timestamp gave only a rough length, so a shorter file is not called truncated.
      promised_frames.reset();
      return false;
    }
    const bool starts_stream = ogg_page_bos(&page) != 0;
    if (std::exchange(is_within_link_, !starts_stream) && starts_stream) end_link();
    if (starts_stream && !stream_) {
      open_stream(page, format.rate);
      if (stream_ && stream_->codec->format != format)
        throw std::runtime_error(change_midway(format, stream_->codec->format));
    } else if (!stream_) {
      throw std::runtime_error("its codec changes midway; convert it with ffmpeg");
    } else if (ogg_stream_pagein(&stream_->state, &page) == 0) {
      decode_page(*stream_, page, block);
    }
    return true;
  }

  void end_link() {
    if (!stream_ || !stream_->has_ended) flaw = "is truncated";
    stream_.reset();
  }

  void decode_page(OggStream& stream, const ogg_page& page, std::vector<float>& block) {
    const auto frames = [&] { return static_cast<std::int64_t>(block.size() / format.channels); };
    bool follows_hole = false;
    std::int64_t last_packet_start = 0;
    ogg_packet packet{};
    while (const int found = ogg_stream_packetout(&stream.state, &packet)) {
      last_packet_start = frames();
      // A recording of a broadcast has a hole between its headers and its first sound.
      follows_hole |= found < 0 && stream.end;
      if (found > 0 ? !stream.codec->decode(packet, block) : follows_hole) flaw = "is damaged";
    }
    stream.has_ended = ogg_page_eos(&page) != 0;

    constexpr std::int64_t impossible_granules = std::int64_t{1} << 60;
    const std::int64_t granules = ogg_page_granulepos(&page);
    if (granules >= 0 && granules < impossible_granules && !block.empty()) {
      const std::int64_t end = granules / stream.codec->granules_per_frame;
      // The timestamps of the first and the last page say how much of them is padding.
      const std::int64_t padding = frames() - (end - stream.end.value_or(0));
      if (padding > 0 && padding <= frames() && stream.has_ended) {
        block.resize(static_cast<std::size_t>(frames() - padding) * format.channels);
      } else if (padding > 0 && !stream.end && stream.codec->lead_frames == 0) {
        stream.frames_to_skip = padding;
      }
      // A gap lies where pages were lost. Otherwise only the last packet's time is certain.
      const std::int64_t first = follows_hole ? 0 : std::min(last_packet_start, frames());
      note({.place = decoded_frames_ + first - stream.frames_to_skip,
            .timestamp = end - (frames() - first),
            .frames = frames() - std::min(last_packet_start, frames()),
            .unstamped = first});
      stream.end = end;
    }
    const std::int64_t skipped = std::min(stream.frames_to_skip, frames());
    block.erase(block.begin(), block.begin() + skipped * format.channels);
    stream.frames_to_skip -= skipped;
    decoded_frames_ += frames();
  }

  const Descriptor& file_;
  std::uint64_t position_;
  OggPages pages_;
  std::optional<OggStream> stream_;
  bool is_within_link_ = false;  // Past the first pages of its streams.
  std::int64_t decoded_frames_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> open_ogg_decoder(const Descriptor& file, std::uint64_t start) {
  return std::make_unique<OggDecoder>(file, start);
}

}  // namespace earflow
