#include "read/audio_reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cmath>
#include <filesystem>

#include "base/limits.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "read/decoder_choice.hpp"

namespace earflow {

AudioReader::AudioReader(const std::string& path, const std::string& shown_name)
    : name_(path == "-" ? "standard input" : quote(shown_name.empty() ? path : shown_name)) {
  try {
    open_decoder(path);
  } catch (const std::runtime_error& error) {
    fail(error.what());
  }
  if (format().rate < limits::lowest_input_rate || format().rate > limits::highest_input_rate) {
    fail(fmt::format("its rate is {} Hz; the limits are {} and {} Hz", format().rate,
                     limits::lowest_input_rate, limits::highest_input_rate));
  }
  if (format().channels > limits::channels) {
    fail(fmt::format("it has {} channels; the limit is {}", format().channels, limits::channels));
  }
}

/// Goes by the contents, whatever the file is called.
void AudioReader::open_decoder(const std::string& path) {
  using Error = std::runtime_error;
  file_ = Descriptor(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0) throw Error(std::strerror(errno));
  if (S_ISDIR(status.st_mode)) throw Error("it is a folder");
  if (isatty(file_.get()) != 0) throw Error("it is a terminal; pipe audio in, or give -i a file");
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
  decoder_ = choose_decoder(file_, wav, lower_case(path).ends_with(".mp3"));
}

/// Decoders need to seek, so a pipe that is no plain WAV goes through a temporary file.
void AudioReader::spool(const std::string& consumed) {
  std::string name = std::filesystem::temp_directory_path() / "earflow-XXXXXX";
  Descriptor copy(mkostemp(name.data(), O_CLOEXEC));
  if (copy) unlink(name.c_str());
  for (std::string chunk = consumed; !chunk.empty();) {
    if (!copy || !copy.write(chunk.data(), chunk.size())) {
      throw std::runtime_error(
          fmt::format("cannot keep a temporary copy of the stream: {}", std::strerror(errno)));
    }
    chunk.resize(std::size_t{1} << 16);
    chunk.resize(file_.read(chunk.data(), chunk.size()));
  }
  file_ = std::move(copy);
}

std::size_t AudioReader::read(std::span<float> samples) {
  const std::size_t channels = format().channels;
  std::size_t frames = 0;
  try {
    frames = decoder_->read(samples);
  } catch (const std::runtime_error& error) {
    fail(error.what());
  }

  const std::span<const float> got = samples.first(frames * channels);
  if (!std::isfinite(peak(got))) {
    const std::size_t bad = first_not_finite(got);
    const std::uint64_t frame = frames_read_ + bad / channels;
    fail(fmt::format("frame {} ({:.3f} s) of channel {} is {}", frame,
                     static_cast<double>(frame) / format().rate, bad % channels,
                     std::isnan(got[bad]) ? "NaN, not a number" : "infinite"));
  }
  frames_read_ += frames;
  ended_ = ended_ || got.size() < samples.size();
  return frames;
}

std::string AudioReader::warning() const {
  if (ended_ && frames_read_ < expected_frames().value_or(0)) {
    return fmt::format("{} is truncated or damaged: it promises {} frames and has {}", name_,
                       *expected_frames(), frames_read_);
  }
  return decoder_->flaw.empty() ? "" : name_ + " " + decoder_->flaw;
}

void AudioReader::fail(const std::string& cause) const {
  throw std::runtime_error(fmt::format("cannot read {}: {}", name_, cause));
}

}  // namespace earflow
