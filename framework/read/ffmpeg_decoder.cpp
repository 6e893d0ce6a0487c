// Has the ffmpeg program turn a file into a stream of float WAV, and reads that. The stream has
// no timestamps and cannot show a change of format, so those are taken from ffmpeg's log.
#include <fmt/format.h>

#include <array>
#include <cmath>

#include "base/text.hpp"
#include "read/apple_layout.hpp"
#include "read/ffmpeg_log.hpp"
#include "read/timed_decoder.hpp"
#include "system/child_process.hpp"

namespace earflow {
namespace {

/// Formats that are one self-contained file. Playlists and the like, which name other files or
/// addresses, are left out. (An MP4's references to other files are off unless asked for.)
std::string allowed_formats(std::string_view extension) {
  std::string formats =
      "aa,aac,aax,ac3,adx,aiff,alp,amr,ape,apm,argo_asf,argo_cvg,asf,ast,au,avi,avr,caf,codec2,dsf,"
      "dss,dts,dtshd,dv,eac3,epaf,flac,flv,gxf,hcom,iff,ilbc,ircam,kvag,loas,matroska,mlp,mmf,mov,"
      "mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nsp,nsv,nut,ogg,oma,pvf,qcp,rm,roq,sds,shn,smjpeg,"
      "sox,spdif,swf,tak,truehd,tta,voc,w64,wav,wsaud,wtv,wv,wve,xwma";
  // These have no header, and ffmpeg sees them in any bytes that repeat evenly.
  if (extension == ".amr" || extension == ".awb") formats += ",amrnb,amrwb";
  if (extension == ".gsm") formats += ",gsm";
  if (extension == ".sbc") formats += ",sbc";
  return formats;
}

std::vector<std::string> command_line(const std::string& program, std::string_view extension) {
  return {program, "-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info", "-threads",
          "1",
          // Otherwise it closes a gap of over ten seconds in an MPEG stream.
          "-dts_delta_threshold", "1e9",
          // The file is its standard input, so no name of the user's is ever taken for an address.
          "-protocol_whitelist", "file", "-format_whitelist", allowed_formats(extension), "-i",
          "file:/proc/self/fd/0", "-vn", "-sn", "-dn", "-map_metadata", "-1", "-af",
          "asettb=1/sr,ashowinfo,aresample", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"};
}

class FfmpegDecoder final : public TimedDecoder {
 public:
  FfmpegDecoder(const std::vector<std::string>& command, const Descriptor& file) {
    {
      std::array<Descriptor, 2> ends = Descriptor::pipe();
      child_.emplace(command, ChildProcess::Streams{file.get(), ends[1].get(), log_.descriptor()});
      samples_ = std::move(ends[0]);
    }
    const std::optional<WavHeader> header =
        parse_wav_header([&](std::size_t size) { return samples_.read(size); });
    if (header) wav_ = open_wav_decoder(samples_, *header);
    if (!wav_) {
      finish();
      throw std::runtime_error("ffmpeg made no audio of it");
    }
    format = wav_->format;
    channel_mask = header->channel_mask;
    // ffmpeg names the loudspeakers of plain samples in QuickTime, but leaves them in their order.
    if (!file.read_at(0, 4).starts_with("caff")) apply_apple_layout(file, 0, *this);
    read_log();
  }

 private:
  bool next_block(std::vector<float>& block) override {
    constexpr std::size_t block_frames = 8192;
    block.resize(block_frames * format.channels);
    const std::size_t frames = wav_->read(block);
    block.resize(frames * format.channels);
    frames == block_frames ? read_log() : finish();
    return frames == block_frames;
  }

  void read_log() {
    const std::vector<FfmpegLog::Packet> packets = log_.read();
    // ffmpeg takes a guess at anything, and makes noise of it.
    if (log_.is_guessing) throw NotRecognised();
    for (std::size_t i = 0; wav_ && i < packets.size(); ++i) take(packets[i]);
  }

  /// ffmpeg converts every packet to the format of the first.
  void take(const FfmpegLog::Packet& packet) {
    if (layout_.empty()) layout_ = packet.layout;
    if (packet.format == format && (packet.layout == layout_ || packet.layout.empty())) {
      strange_packets_ = 0;
      if (packet.timestamp) note({logged_frames_, *packet.timestamp, packet.frames});
    } else if (++strange_packets_ < packets_that_prove_a_change) {
      flaw = "is damaged, or has a moment in another format, which was converted";
      restart_timestamps();
    } else if (packet.format != format) {
      throw std::runtime_error(change_midway(format, packet.format));
    } else {
      throw std::runtime_error(
          fmt::format("its channel layout changes midway, from {} to {}; convert it with ffmpeg",
                      layout_, packet.layout));
    }
    logged_frames_ +=
        std::llround(static_cast<double>(packet.frames) * format.rate / packet.format.rate);
  }

  void finish() {
    const std::optional<std::string> status = child_->wait();
    read_log();
    const std::string failure = status.value_or(log_.has_finished ? "" : "it ended too early");
    const std::string& said = log_.complaint;
    if (failure.empty()) {
      if (!said.empty()) flaw = "is truncated or damaged; ffmpeg says: " + said;
      return;
    }
    if (contains_any(said, {"not on whitelist", "m3u8/hls"})) throw NotRecognised();
    if (contains_any(said, {"not contain any stream"}))
      throw std::runtime_error("it holds no audio");
    if (contains_any(said, {"Invalid data found"}) && !wav_) throw NotRecognised();
    throw std::runtime_error("ffmpeg failed on it: " + (said.empty() ? failure : said));
  }

  FfmpegLog log_;
  Descriptor samples_;
  std::optional<ChildProcess> child_;
  std::unique_ptr<Decoder> wav_;
  std::string layout_;
  std::int64_t logged_frames_ = 0;
  int strange_packets_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> open_ffmpeg_decoder(const Descriptor& file, std::string_view extension) {
  const std::optional<std::string> program = find_program("ffmpeg");
  return program ? std::make_unique<FfmpegDecoder>(command_line(*program, extension), file)
                 : nullptr;
}

}  // namespace earflow
