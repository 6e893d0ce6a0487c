// Has the ffmpeg program turn a file into a stream of float WAV, and reads that.
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>

#include "base/child_process.hpp"
#include "base/text.hpp"
#include "read/decoder.hpp"

namespace earflow {
namespace {

/// Formats that are one self-contained file. Playlists and the like, which name other files or
/// addresses, are left out. (An MP4's references to other files are off unless asked for.)
constexpr const char* single_file_formats =
    "aa,aac,aax,ac3,adx,aiff,alp,amr,amrnb,amrwb,ape,apm,argo_asf,argo_cvg,asf,ast,au,avi,avr,caf,"
    "codec2,dsf,dss,dts,dtshd,dv,eac3,epaf,flac,flv,gsm,gxf,hcom,iff,ilbc,ircam,kvag,loas,matroska,"
    "mlp,mmf,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nsp,nsv,nut,ogg,oma,pvf,qcp,rm,roq,sbc,"
    "sds,"
    "shn,smjpeg,sox,spdif,swf,tak,truehd,tta,voc,w64,wav,wsaud,wtv,wv,wve,xwma";

std::vector<std::string> command_line(const std::string& program) {
  return {program, "-nostdin", "-loglevel", "level+warning", "-threads", "1",
          // The file is its standard input, so no name of the user's is ever taken for an address.
          "-protocol_whitelist", "file", "-format_whitelist", single_file_formats, "-i",
          "file:/proc/self/fd/0", "-vn", "-sn", "-dn", "-map_metadata", "-1", "-c:a", "pcm_f32le",
          "-f", "wav", "pipe:1"};
}

bool has_any(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
    return text.find(word) != std::string_view::npos;
  });
}

class FfmpegDecoder final : public Decoder {
 public:
  FfmpegDecoder(const std::string& program, const Descriptor& file)
      : log_(memfd_create("ffmpeg", MFD_CLOEXEC)) {
    std::array<int, 2> ends{};
    if (!log_ || pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error(std::strerror(errno));
    samples_ = Descriptor(ends[0]);
    {
      const Descriptor its_end(ends[1]);
      child_.emplace(command_line(program),
                     ChildProcess::Streams{file.get(), its_end.get(), log_.get()});
    }
    const std::optional<WavHeader> header =
        parse_wav_header([&](std::size_t size) { return samples_.read(size); });
    if (header) wav_ = open_wav_decoder(samples_, *header);
    if (!wav_) {
      finish();
      throw std::runtime_error("ffmpeg made no audio of it");
    }
    // ffmpeg takes a guess at anything, and makes noise of it.
    if (has_any(log(), {"misdetection possible"})) throw NotRecognised();
    format = wav_->format;
    channel_mask = header->channel_mask;
  }

  std::size_t read(std::span<float> samples) override {
    const std::size_t frames = wav_->read(samples);
    if (frames * format.channels < samples.size()) finish();
    return frames;
  }

 private:
  std::string log() const { return log_.read_at(0, std::size_t{1} << 16); }

  /// The first line of the log that tells of a fault, without the labels before it.
  std::string complaint() const {
    const std::string text = log();
    for (std::string_view line : split(text, "\n")) {
      if (!has_any(lower_case(line), {"[error]", "[fatal]", "corrupt", "truncat"})) continue;
      while (line.starts_with('[') && line.find("] ") != std::string_view::npos)
        line.remove_prefix(line.find("] ") + 2);
      if (line.starts_with("file:")) line.remove_prefix(line.find(' ') + 1);
      return shorten(printable(trim(line)), 200);
    }
    return "";
  }

  void finish() {
    const std::string failure = child_->wait().value_or("");
    const std::string said = complaint();
    if (failure.empty()) {
      if (!said.empty()) flaw = "is truncated or damaged; ffmpeg says: " + said;
      return;
    }
    if (has_any(said, {"not on whitelist", "m3u8/hls"})) throw NotRecognised();
    if (has_any(said, {"not contain any stream"})) throw std::runtime_error("it holds no audio");
    if (has_any(said, {"Invalid data found"}) && !wav_) throw NotRecognised();
    throw std::runtime_error("ffmpeg failed on it: " + (said.empty() ? failure : said));
  }

  Descriptor log_;
  Descriptor samples_;
  std::optional<ChildProcess> child_;
  std::unique_ptr<Decoder> wav_;
};

}  // namespace

std::unique_ptr<Decoder> open_ffmpeg_decoder(const Descriptor& file) {
  const std::optional<std::string> program = find_program("ffmpeg");
  return program ? std::make_unique<FfmpegDecoder>(*program, file) : nullptr;
}

}  // namespace earflow
