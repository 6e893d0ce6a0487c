#include "read/ffmpeg_log.hpp"

#include <cmath>

#include "base/text.hpp"
#include "system/pages.hpp"

namespace earflow {
namespace {

/// What stands between `key` and `end` in a line, or "".
std::string_view value_after(std::string_view line, std::string_view key,
                             std::string_view end = " ") {
  const std::size_t at = line.find(key);
  if (at == std::string_view::npos) return "";
  line.remove_prefix(at + key.size());
  return line.substr(0, line.find(end));
}

/// From a line with "pts:960 ... channels:2 chlayout:stereo rate:48000 nb_samples:960 checksum:".
std::optional<FfmpegLog::Packet> packet_of(std::string_view line) {
  const auto number = [&](std::string_view key, double most) {
    const std::optional<double> value = parse_number(value_after(line, key));
    return value && std::abs(*value) <= most ? value : std::nullopt;
  };
  const auto frames = number(" nb_samples:", 1e9);
  const auto rate = number(" rate:", 1e9);
  const auto channels = number(" channels:", 1e9);
  if (!frames || !rate || !channels || *rate < 1 || *channels < 1 ||
      !contains_any(line, {" checksum:"}))
    return std::nullopt;
  const std::string_view layout = value_after(line, " chlayout:", " rate:");
  FfmpegLog::Packet packet;
  packet.format.rate = *rate;
  packet.format.channels = static_cast<std::uint32_t>(*channels);
  if (!layout.ends_with("channels")) packet.layout = layout;
  packet.frames = static_cast<std::int64_t>(*frames);
  if (const auto timestamp = number(" pts:", 1e15))
    packet.timestamp = static_cast<std::int64_t>(*timestamp);
  return packet;
}

}  // namespace

FfmpegLog::FfmpegLog() : file_(memory_file()) {}

std::vector<FfmpegLog::Packet> FfmpegLog::read() {
  const std::string fresh = file_.read_at(position_, file_.size().value_or(position_) - position_);
  position_ += fresh.size();
  // Hours of audio make a log of 100 MB, so the memory of what has been read is freed.
  forget_start(file_, position_);

  const std::string text = unfinished_line_ + fresh;
  std::vector<std::string_view> lines = split(text, "\n");
  unfinished_line_ = lines.back();
  lines.pop_back();
  std::vector<Packet> packets;
  for (const std::string_view line : lines) {
    std::optional<Packet> packet = packet_of(line);
    packet ? packets.push_back(std::move(*packet)) : take_message(line);
  }
  return packets;
}

/// A line is like "[aac @ 0x55f7] [error] Input buffer exhausted". Those of the level info also
/// show the file's tags, in which any word may stand.
void FfmpegLog::take_message(std::string_view line) {
  std::string_view level;
  while (line.starts_with('[') && line.find("] ") != std::string_view::npos && level != "info") {
    level = line.substr(1, line.find("] ") - 1);
    line.remove_prefix(level.size() + 3);
  }
  if (level == "info") {
    if (line.starts_with("video:")) has_finished = true;
    if (line.starts_with("Exiting normally") || line.starts_with("Conversion failed"))
      has_finished = false;
    return;
  }
  is_guessing |= level == "warning" && contains_any(line, {"misdetection possible"});
  const bool is_fault =
      level == "error" || level == "fatal" ||
      (level == "warning" && contains_any(lower_case(line), {"corrupt", "truncat"}));
  if (!is_fault || !complaint.empty()) return;
  if (line.starts_with("file:")) line.remove_prefix(line.find(' ') + 1);
  complaint = shorten(printable(trim(line)), 200);
}

}  // namespace earflow
