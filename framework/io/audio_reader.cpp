#include "io/audio_reader.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sndfile.h>
#include <sys/stat.h>

#include <array>
#include <cmath>
#include <filesystem>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "engine/peak.hpp"
#include "io/sndfile_lock.hpp"

namespace earflow {
namespace {

/// libsndfile's name for samples that need no decoder, or 0.
int raw_encoding(const WavHeader& header) {
  constexpr std::array<int, 5> pcm{0, SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24,
                                   SF_FORMAT_PCM_32};
  const std::uint32_t size = header.sample_bytes;
  switch (header.tag) {
    case WavHeader::pcm: return size < pcm.size() ? pcm[size] : 0;
    case WavHeader::ieee_float:
      return size == 4 ? SF_FORMAT_FLOAT : size == 8 ? SF_FORMAT_DOUBLE : 0;
    case WavHeader::a_law: return size == 1 ? SF_FORMAT_ALAW : 0;
    case WavHeader::mu_law: return size == 1 ? SF_FORMAT_ULAW : 0;
    default: return 0;
  }
}

}  // namespace

/// Shows libsndfile the samples of a WAV file as a headerless file that is read once, in order.
struct AudioReader::RawStream {
  static constexpr sf_count_t endless = sf_count_t{1} << 60;

  const Descriptor& file;
  sf_count_t length;
  bool is_float;
  sf_count_t position = 0;
  int error = 0;

  static RawStream& self(void* stream) { return *static_cast<RawStream*>(stream); }
  static SF_VIRTUAL_IO io() {
    return {.get_filelen = [](void* stream) { return self(stream).length; },
            .seek = [](sf_count_t, int, void* stream) { return self(stream).position; },
            .read =
                [](void* data, sf_count_t size, void* stream) {
                  RawStream& raw = self(stream);
                  const auto wanted =
                      static_cast<std::size_t>(std::min(size, raw.length - raw.position));
                  const std::size_t count = raw.file.read(data, wanted);
                  if (count < wanted) raw.error = errno;
                  raw.position += static_cast<sf_count_t>(count);
                  return static_cast<sf_count_t>(count);
                },
            .write = nullptr,
            .tell = [](void* stream) { return self(stream).position; }};
  }
};

AudioReader::AudioReader(const std::string& path, const std::string& shown_name)
    : name_(path == "-" ? "standard input" : quote(shown_name.empty() ? path : shown_name)),
      handle_(nullptr, sf_close) {
  file_ = Descriptor(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0) fail(std::strerror(errno));
  if (S_ISDIR(status.st_mode)) fail("it is a folder");
  if (isatty(file_.get()) != 0) fail("it is a terminal; pipe audio in, or give -i a file");
  const bool seekable = S_ISREG(status.st_mode) && lseek(file_.get(), 0, SEEK_CUR) == 0;

  std::string consumed;
  const std::optional<WavHeader> wav = parse_wav_header([&](std::size_t size) {
    std::string bytes(size, '\0');
    bytes.resize(file_.read(bytes.data(), size));
    consumed += bytes;
    return bytes;
  });
  if (consumed.empty()) fail("it is empty");

  if (const int encoding = wav ? raw_encoding(*wav) : 0) {
    const std::uint64_t frame_bytes = std::uint64_t{wav->channels} * wav->sample_bytes;
    std::optional<std::uint64_t> bytes;
    if (wav->data_bytes != WavHeader::unknown_size) {
      bytes = wav->data_bytes;
    } else if (seekable) {
      bytes = static_cast<std::uint64_t>(status.st_size) - consumed.size();
    }
    if (bytes) expected_ = *bytes / frame_bytes;
    open_raw(*wav, encoding, bytes);
  } else {
    if (S_ISCHR(status.st_mode)) fail("it is a device that gives no WAV stream");
    if (!seekable) spool(consumed);
    open_container();
  }

  if (format_.rate < limits::lowest_input_rate || format_.rate > limits::highest_input_rate) {
    fail(fmt::format("its rate is {} Hz; the limits are {} and {} Hz", format_.rate,
                     limits::lowest_input_rate, limits::highest_input_rate));
  }
  if (format_.channels > limits::channels) {
    fail(fmt::format("it has {} channels; the limit is {}", format_.channels, limits::channels));
  }
}

AudioReader::~AudioReader() = default;

void AudioReader::open_raw(const WavHeader& header, int encoding,
                           std::optional<std::uint64_t> bytes) {
  format_ = {static_cast<double>(header.rate), header.channels};
  if (header.channels > limits::channels) return;
  raw_ = std::make_unique<RawStream>(
      RawStream{file_, bytes ? static_cast<sf_count_t>(*bytes) : RawStream::endless,
                encoding == SF_FORMAT_FLOAT});
  SF_INFO info{};
  info.samplerate = 1;  // Unused; the real one is checked later.
  info.channels = static_cast<int>(header.channels);
  info.format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding;
  SF_VIRTUAL_IO io = RawStream::io();
  const std::lock_guard lock(sndfile_opening());
  handle_.reset(sf_open_virtual(&io, SFM_READ, &info, raw_.get()));
  if (!handle_) fail(sf_strerror(nullptr));
}

void AudioReader::open_container() {
  lseek(file_.get(), 0, SEEK_SET);
  SF_INFO info{};
  const std::lock_guard lock(sndfile_opening());
  // libsndfile closes the descriptor when it fails, even if told not to.
  handle_.reset(sf_open_fd(dup(file_.get()), SFM_READ, &info, SF_TRUE));
  if (!handle_) fail(fmt::format("it is damaged, or not audio ({})", sf_strerror(nullptr)));
  format_ = {static_cast<double>(info.samplerate), static_cast<std::uint32_t>(info.channels)};
  cut_short_ = info.frames == SF_COUNT_MAX;
  if (!cut_short_) expected_ = info.frames;
}

/// Decoders need to seek, so a pipe that is no plain WAV goes through a temporary file.
void AudioReader::spool(const std::string& consumed) {
  std::string name = std::filesystem::temp_directory_path() / "earflow-XXXXXX";
  Descriptor copy(mkostemp(name.data(), O_CLOEXEC));
  if (copy) unlink(name.c_str());
  for (std::string chunk = consumed; !chunk.empty();) {
    if (!copy || !copy.write(chunk.data(), chunk.size())) {
      fail(fmt::format("cannot keep a temporary copy of the stream: {}", std::strerror(errno)));
    }
    chunk.resize(std::size_t{1} << 16);
    chunk.resize(file_.read(chunk.data(), chunk.size()));
  }
  file_ = std::move(copy);
}

std::size_t AudioReader::read(std::span<float> samples) {
  const std::size_t channels = format_.channels;
  const auto wanted = static_cast<sf_count_t>(samples.size() / channels);
  const auto frame_bytes = static_cast<sf_count_t>(channels * sizeof(float));
  // Floats need no decoding, and libsndfile would copy them in small pieces.
  const auto frames = static_cast<std::size_t>(
      raw_ && raw_->is_float
          ? RawStream::io().read(samples.data(), wanted * frame_bytes, raw_.get()) / frame_bytes
          : sf_readf_float(handle_.get(), samples.data(), wanted));
  if (raw_ && raw_->error != 0) fail(std::strerror(raw_->error));
  if (sf_error(handle_.get()) == SF_ERR_SYSTEM) fail(sf_strerror(handle_.get()));

  const std::span<const float> got = samples.first(frames * channels);
  if (!std::isfinite(peak(got))) {
    const std::size_t bad = first_not_finite(got);
    const std::uint64_t frame = frames_read_ + bad / channels;
    fail(fmt::format("frame {} ({:.3f} s) of channel {} is {}", frame,
                     static_cast<double>(frame) / format_.rate, bad % channels,
                     std::isnan(got[bad]) ? "NaN, not a number" : "infinite"));
  }
  frames_read_ += frames;
  return frames;
}

std::string AudioReader::warning() const {
  if (expected_ && frames_read_ < *expected_) {
    return fmt::format("{} is truncated: it promises {} frames and has {}", name_, *expected_,
                       frames_read_);
  }
  return cut_short_ ? fmt::format("{} is truncated after {} frames", name_, frames_read_) : "";
}

void AudioReader::fail(const std::string& cause) const {
  throw std::runtime_error(fmt::format("cannot read {}: {}", name_, cause));
}

}  // namespace earflow
