// From the bytes of an open file to samples. Failures throw std::runtime_error with just the cause.
#pragma once

#include <cstdint>
#include <earflow/format.hpp>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "read/wav_header.hpp"
#include "system/descriptor.hpp"

namespace earflow {

class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  /// Fills `samples` with interleaved frames and returns how many; fewer only at the end.
  virtual std::size_t read(std::span<float> samples) = 0;

  Format format;
  std::optional<std::uint64_t> promised_frames;
  /// Which loudspeakers the channels are for, as in a WAV file. 0 if the file does not say.
  std::uint32_t channel_mask = 0;
  /// For each channel in the order of a WAV file, its place in what `read` gives. Empty where the
  /// two orders are the same.
  std::vector<std::size_t> places;
  /// What else is known to be wrong with the file, as in "is truncated", or "".
  std::string flaw;
  /// The same for its timestamps.
  std::string timing_flaw;
  /// This decoder can read the file, but ffmpeg would do better.
  bool is_second_best = false;
  /// The file is .npy or .npz, so it may hold any signal, and not only audio.
  bool is_array = false;
};

/// The file is not of the decoder's kind, or is one that it would get wrong. Another may read it.
class NotRecognised : public std::runtime_error {
 public:
  /// `format` is what the file is, where that is known.
  explicit NotRecognised(const std::string& format = "") : std::runtime_error(format) {}
};

/// After damage, a decoder takes the first bytes that look like a header for a packet. Only this
/// many packets in a row show that the format has really changed.
inline constexpr int packets_that_prove_a_change = 6;

/// The cause to give for a file whose format turns into another.
std::string change_midway(const Format& before, const Format& after);

/// For the samples of a WAV file, which `file` has reached. It may be a pipe. Null if they are
/// compressed.
std::unique_ptr<Decoder> open_wav_decoder(const Descriptor& file, const WavHeader& header);

/// From byte `start` of a regular file. libsndfile would stop at the length that it guesses from
/// the first frame.
std::unique_ptr<Decoder> open_mp3_decoder(const Descriptor& file, std::uint64_t start);

/// From byte `start` of a regular file. libsndfile reads only some depths, and misses a change of
/// rate.
std::unique_ptr<Decoder> open_flac_decoder(const Descriptor& file, std::uint64_t start);

/// For Vorbis and Opus, from byte `start` of a regular file. libsndfile stops at a timestamp that
/// is slightly off and at a second stream, and closes gaps.
std::unique_ptr<Decoder> open_ogg_decoder(const Descriptor& file, std::uint64_t start);

/// For a regular file. Null unless it is a .npy or .npz file. `rate` is used if the file has
/// none, and is 0 if the caller has none either.
std::unique_ptr<Decoder> open_array_decoder(const Descriptor& file, double rate);

/// For a regular file. Null if ffmpeg is not installed.
std::unique_ptr<Decoder> open_ffmpeg_decoder(const Descriptor& file, std::string_view extension);

/// For what a regular file holds from byte `start` on. `wav` is its header, if it has that kind.
std::unique_ptr<Decoder> open_sndfile_decoder(const Descriptor& file, std::uint64_t start,
                                              const std::optional<WavHeader>& wav,
                                              std::string_view extension);

}  // namespace earflow
