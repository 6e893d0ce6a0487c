#include "write/audio_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "read/ogg_pages.hpp"
#include "read/sndfile_handle.hpp"
#include "read/wav_header.hpp"

namespace earflow {
namespace {

constexpr double most_wav_bytes = 0xFFF00000;  // Leaves room for the header.

struct Container {
  std::string_view name;
  int format;
  int best_encoding;
  std::size_t most_channels = 1024;
  bool lossy = false;
};

constexpr std::array<Container, 11> containers{{
    {".wav", SF_FORMAT_WAV, SF_FORMAT_FLOAT},
    {".rf64", SF_FORMAT_RF64, SF_FORMAT_FLOAT},
    {".w64", SF_FORMAT_W64, SF_FORMAT_FLOAT},
    {".aiff", SF_FORMAT_AIFF, SF_FORMAT_FLOAT},
    {".aif", SF_FORMAT_AIFF, SF_FORMAT_FLOAT},
    {".caf", SF_FORMAT_CAF, SF_FORMAT_FLOAT},
    {".au", SF_FORMAT_AU, SF_FORMAT_FLOAT},
    {".flac", SF_FORMAT_FLAC, SF_FORMAT_PCM_24, 8},
    {".ogg", SF_FORMAT_OGG, SF_FORMAT_VORBIS, 255, true},
    {".opus", SF_FORMAT_OGG, SF_FORMAT_OPUS, 255, true},
    {".mp3", SF_FORMAT_MPEG, SF_FORMAT_MPEG_LAYER_III, 2, true},
}};

/// Rounds and saturates. libsndfile would wrap or floor, and scales by 32767 where it reads by
/// 32768.
class Quantiser {
 public:
  explicit Quantiser(int bits) : bits_(bits), scale_(std::ldexp(1.0F, bits - 1)) {}

  /// The samples in the top bits of 32.
  const std::vector<std::int32_t>& convert(std::span<const float> samples) {
    integers_.resize(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const float rounded = std::rint(samples[i] * scale_);
      const float kept = std::clamp(rounded, -scale_, scale_ - 1);
      clipped_ += kept != rounded ? 1 : 0;
      integers_[i] = static_cast<std::int32_t>(kept) * (1 << (32 - bits_));
    }
    return integers_;
  }
  std::uint64_t clipped() const { return clipped_; }

 private:
  int bits_;
  float scale_;
  std::vector<std::int32_t> integers_;
  std::uint64_t clipped_ = 0;
};

int encoding_of(const WriteRequest& request, const Container& container) {
  const auto refuse = [&](const std::string& reason) {
    throw UsageError(fmt::format("cannot write {}: {}", quote(request.path), reason));
  };
  const Format& format = request.format;
  if (format.rate != std::floor(format.rate)) {
    refuse(fmt::format("audio needs a whole rate, not {} Hz; write .npy or .csv", format.rate));
  }
  if (const std::size_t width = std::size_t{format.channels} * format.bands;
      width > container.most_channels) {
    refuse(
        fmt::format("{} of {} make {} audio channels, and {} holds {}; write .npy, or add up "
                    "the bands with a sum",
                    count_of(format.channels, "channel"), count_of(format.bands, "band"), width,
                    container.name, container.most_channels));
  }
  const bool holds_floats = container.best_encoding == SF_FORMAT_FLOAT &&
                            (request.encoding.empty() || request.encoding == "float");
  if (format.decibels && !holds_floats) {
    refuse(
        "it holds samples from -1 to 1, and the signal is levels in dB; write .npy or .csv, or "
        "give the frame_energy 'scale: rms'");
  }
  if (request.encoding.empty()) return container.best_encoding;
  const int wanted = request.encoding == "pcm16"   ? SF_FORMAT_PCM_16
                     : request.encoding == "pcm24" ? SF_FORMAT_PCM_24
                                                   : SF_FORMAT_FLOAT;
  if (container.lossy || (wanted == SF_FORMAT_FLOAT && container.best_encoding != wanted)) {
    refuse(fmt::format("{} cannot hold 'format: {}'; leave it out, or write .wav", container.name,
                       request.encoding));
  }
  return wanted;
}

class AudioWriter : public Writer {
 public:
  AudioWriter(const WriteRequest& request, int encoding)
      : Writer(request),
        sample_bytes_(encoding == SF_FORMAT_PCM_16   ? 2
                      : encoding == SF_FORMAT_PCM_24 ? 3
                                                     : 4),
        quantiser_(8 * static_cast<int>(sample_bytes_)),
        holds_levels_(request.format.decibels),
        path_(request.path) {}

  std::uint64_t clipped() const override { return quantiser_.clipped(); }
  std::string warning() const override {
    if (!holds_levels_) return "";
    return quote(path_) +
           " holds levels in dB, not sound, and would be very loud if played; .npy or .csv suits "
           "them better";
  }

 protected:
  std::uint32_t sample_bytes() const { return sample_bytes_; }
  bool is_float() const { return sample_bytes_ == 4; }
  const std::vector<std::int32_t>& quantise(std::span<const float> samples) {
    return quantiser_.convert(samples);
  }

 private:
  std::uint32_t sample_bytes_;
  Quantiser quantiser_;
  bool holds_levels_;
  std::string path_;
};

class SndfileWriter final : public AudioWriter {
 public:
  SndfileWriter(const WriteRequest& request, int container, int encoding)
      : AudioWriter(request, encoding) {
    // A plain WAV is silently corrupt past 4 GiB. RF64 turns itself into one if it stays below.
    const double most_bytes =
        static_cast<double>(request.most_frames) * static_cast<double>(width() * sample_bytes());
    const bool may_outgrow = container == SF_FORMAT_WAV && most_bytes > most_wav_bytes;
    if (may_outgrow) container = SF_FORMAT_RF64;
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_AIFF) room_ = most_wav_bytes;

    SF_INFO info{};
    info.samplerate = static_cast<int>(request.format.rate);
    info.channels = static_cast<int>(width());
    info.format = container | encoding;
    if (container == SF_FORMAT_OGG) ogg_.emplace();
    try {
      handle_ = open_sndfile(virtual_io(), SFM_WRITE, info, this);
    } catch (const std::runtime_error& error) {
      file().fail(write_error_ != 0 ? std::strerror(write_error_) : error.what());
    }
    if (may_outgrow) sf_command(handle_.get(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
    // The PEAK chunk holds the time of day. RF64 has none, and this call would give it one.
    if (container != SF_FORMAT_RF64) {
      sf_command(handle_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    }
  }

  void write(std::span<const float> samples) override {
    empty_ = empty_ && samples.empty();
    room_ -= static_cast<double>(samples.size() * sample_bytes());
    if (room_ < 0) file().fail("this kind of file holds at most 4 GiB; write .rf64 or .w64");
    const auto count = static_cast<sf_count_t>(samples.size());
    check(count == (is_float() ? sf_write_float(handle_.get(), samples.data(), count)
                               : sf_write_int(handle_.get(), quantise(samples).data(), count)));
  }

  void finish() override {
    // An empty file would have no header. Ogg writes its own, and this call would restart it.
    if (empty_ && !ogg_) sf_command(handle_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
    check(sf_close(handle_.release()) == 0);
  }

 private:
  /// libsndfile loses errors that come while it closes a file, so its writes go through here.
  static SF_VIRTUAL_IO virtual_io() {
    static constexpr auto seek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
      return lseek(static_cast<SndfileWriter*>(self)->file().descriptor().get(), offset, whence);
    };
    return {.get_filelen = [](void* self) -> sf_count_t {
              const sf_count_t here = seek(0, SEEK_CUR, self);
              const sf_count_t end = seek(0, SEEK_END, self);
              seek(here, SEEK_SET, self);
              return end;
            },
            .seek = seek,
            .read = [](void*, sf_count_t, void*) -> sf_count_t { return 0; },
            .write = [](const void* data, sf_count_t size, void* self) -> sf_count_t {
              auto& writer = *static_cast<SndfileWriter*>(self);
              std::string_view bytes(static_cast<const char*>(data),
                                     static_cast<std::size_t>(size));
              std::string pages;
              if (writer.ogg_) bytes = pages = writer.ogg_->pass(bytes);
              if (writer.file().descriptor().write(bytes.data(), bytes.size())) return size;
              writer.write_error_ = errno;
              return 0;
            },
            .tell = [](void* self) { return seek(0, SEEK_CUR, self); }};
  }

  void check(bool success) {
    if (write_error_ != 0) file().fail(std::strerror(write_error_));
    if (!success) file().fail(sf_strerror(handle_.get()));
  }

  bool empty_ = true;
  int write_error_ = 0;
  double room_ = HUGE_VAL;
  std::optional<OggRenumberer> ogg_;
  SndfileHandle handle_;
};

class WavStreamWriter final : public AudioWriter {
 public:
  WavStreamWriter(const WriteRequest& request, int encoding)
      : AudioWriter(request, encoding),
        header_{is_float() ? WavHeader::ieee_float : WavHeader::pcm,
                static_cast<std::uint32_t>(width()),
                static_cast<std::uint32_t>(request.format.rate), sample_bytes()} {
    if (isatty(file().descriptor().get()) != 0) {
      throw UsageError("audio would go to the terminal; redirect it, or give -o a file");
    }
    file().write(format_wav_header(header_));
  }

  void write(std::span<const float> samples) override {
    written_ += static_cast<double>(samples.size() * sample_bytes());
    if (is_float()) return file().write(samples.data(), samples.size_bytes());
    bytes_.clear();
    for (const std::int32_t sample : quantise(samples)) {
      for (std::uint32_t byte = 4 - sample_bytes(); byte < 4; ++byte) {
        bytes_ += static_cast<char>(sample >> (8 * byte));
      }
    }
    file().write(bytes_);
  }

  void finish() override {
    if (!file().seekable() || written_ > most_wav_bytes) return;
    header_.data_bytes = static_cast<std::uint64_t>(written_);
    file().overwrite_start(format_wav_header(header_));
  }

 private:
  WavHeader header_;
  std::string bytes_;
  double written_ = 0;
};

}  // namespace

std::vector<std::string> audio_extensions() { return names_of(containers); }

std::unique_ptr<Writer> open_audio_writer(const WriteRequest& request,
                                          const std::string& extension) {
  const Container& container = containers[find_name(containers, extension).value()];
  return std::make_unique<SndfileWriter>(request, container.format,
                                         encoding_of(request, container));
}

std::unique_ptr<Writer> open_wav_stream_writer(const WriteRequest& request) {
  return std::make_unique<WavStreamWriter>(request, encoding_of(request, containers[0]));
}

}  // namespace earflow
