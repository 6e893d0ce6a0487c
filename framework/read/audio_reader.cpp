#include "read/audio_reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <filesystem>

#include "base/errors.hpp"
#include "base/formats.hpp"
#include "base/limits.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "read/channel_layout.hpp"
#include "read/decoder_choice.hpp"
#include "system/temporary_copy.hpp"

namespace earflow {

AudioReader::AudioReader(const std::string& path, const std::string& shown_name, double array_rate)
    : name_(shown_name.empty() ? path : shown_name) {
  reading(name_, [&] { open_decoder(path, array_rate); });
  format_ = decoder_->format;
  format_.channel_mask = decoder_->channel_mask;
  if (!decoder_->is_array) require_audio();
  if (format().channels > limits::channels) {
    fail(fmt::format("it has {} channels; the limit is {}", format().channels, limits::channels));
  }
  scale_ = ScaleWatch(format());
}

void AudioReader::open_decoder(const std::string& path, double array_rate) {
  file_ = Descriptor(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0) throw Error(std::strerror(errno));
  if (S_ISDIR(status.st_mode)) throw Error("it is a folder");
  if (isatty(file_.get()) != 0) throw Error("it is a terminal; pipe audio in, or name a file");
  const bool seekable = S_ISREG(status.st_mode) && lseek(file_.get(), 0, SEEK_CUR) == 0;

  std::string consumed;
  const std::optional<WavHeader> wav = parse_wav_header([&](std::size_t size) {
    std::string bytes = file_.read(size);
    consumed += bytes;
    return bytes;
  });
  if (consumed.empty()) throw Error("it is empty");
  if (!seekable && wav && wav->loosely_packed) {  // Its samples must be looked through first.
    spool(consumed);
    lseek(file_.get(), static_cast<off_t>(wav->data_offset), SEEK_SET);
  }
  if (wav) decoder_ = open_wav_decoder(file_, *wav);
  if (decoder_) return;

  if (S_ISCHR(status.st_mode)) throw Error("it is a device that gives no WAV stream");
  if (!seekable) spool(consumed);
  decoder_ = open_array_decoder(file_, array_rate);
  if (decoder_) return;
  decoder_ =
      choose_decoder(file_, wav, lower_case(std::filesystem::path(name_).extension().string()));
}

/// Decoders need to seek, so a pipe that is no plain WAV goes through a temporary file.
void AudioReader::spool(const std::string& consumed) {
  file_ = temporary_copy(consumed,
                         [&](char* data, std::size_t size) { return file_.read(data, size); });
}

void AudioReader::require_audio() const {
  if (format().bands > 1 || format().decibels)
    fail("it holds bands or levels, and here it must be plain audio");
  if (format().rate < limits::lowest_input_rate || format().rate > limits::highest_input_rate) {
    fail(fmt::format("its rate is {} Hz; the limits are {} and {} Hz", format().rate,
                     limits::lowest_input_rate, limits::highest_input_rate));
  }
}

std::size_t AudioReader::read(std::span<float> samples) {
  const std::size_t width = width_of(format());
  const std::size_t frames = reading(name_, [&] { return decoder_->read(samples); });

  const std::span<float> got = samples.first(frames * width);
  reorder_channels(got, decoder_->places);
  const float highest = peak(got);
  if (!std::isfinite(highest)) {
    const std::size_t bad = first_not_finite(got);
    const std::uint64_t frame = frames_read_ + bad / width;
    fail(fmt::format("frame {} ({:.3f} s) of channel {}{} is {}", frame,
                     frame == 0 ? 0 : static_cast<double>(frame) / format().rate,
                     bad % width / format().bands,
                     format().bands > 1 ? fmt::format(", band {},", bad % format().bands) : "",
                     std::isnan(got[bad]) ? "NaN, not a number" : "infinite"));
  }
  scale_.add(got, highest);
  frames_read_ += frames;
  ended_ = ended_ || got.size() < samples.size();
  return frames;
}

std::string AudioReader::warning() const {
  std::vector<std::string> flaws{decoder_->flaw, decoder_->timing_flaw, scale_.flaw()};
  if (ended_ && frames_read_ < expected_frames().value_or(0)) {
    flaws[0] = fmt::format("is truncated or damaged: it promises {} frames and has {}",
                           *expected_frames(), frames_read_);
  }
  std::erase(flaws, "");
  return flaws.empty() ? ""
                       : fmt::format("{} {}", name_ == "-" ? "standard input" : quote(name_),
                                     fmt::join(flaws, ". It also "));
}

void AudioReader::fail(const std::string& cause) const { refuse_to_read(name_, Error(cause)); }

}  // namespace earflow
