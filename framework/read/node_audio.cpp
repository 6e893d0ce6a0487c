#include "read/node_audio.hpp"

#include <fmt/format.h>

#include "base/errors.hpp"
#include "base/formats.hpp"
#include "base/text.hpp"
#include "read/audio_reader.hpp"
#include "read/file_kind.hpp"
#include "read/file_start.hpp"
#include "read/npy_header.hpp"
#include "read/text_taps.hpp"
#include "system/text_file.hpp"

namespace earflow {
namespace {

NodeAudio read_whole(AudioReader& reader, const std::string& path, Reservation& memory) {
  constexpr std::size_t chunk_frames = 16384;
  const std::size_t chunk = chunk_frames * reader.format().channels;
  std::vector<float> samples;
  for (std::size_t frames = chunk_frames; frames == chunk_frames;) {
    const std::size_t done = samples.size();
    // Twice, since a vector is copied as it grows.
    memory.add(2 * static_cast<double>(chunk * sizeof(float)), "with " + quote(path));
    samples.resize(done + chunk);
    frames = reader.read(std::span(samples).subspan(done));
    samples.resize(done + frames * reader.format().channels);
    if (samples.size() <= limits::node_audio_samples) continue;
    throw std::runtime_error(
        fmt::format("{} is over the limit of {} samples", quote(path), limits::node_audio_samples));
  }
  return {reader.format(), std::move(samples), reader.warning()};
}

}  // namespace

NodeAudio read_node_audio(const std::string& path, double rate, Reservation& memory) {
  const std::string start = reading(path, [&] { return read_bytes(path, file_start_bytes); });
  if (!start.empty() && is_plain_text(start.substr(0, file_start_bytes))) {
    const std::string text = read_node_text(path, limits::node_taps_text_bytes, memory);
    Taps taps = reading(path, [&] { return parse_taps(text, rate); });
    return {taps.format, std::move(taps.samples),
            taps.flaw.empty() ? "" : quote(path) + " " + taps.flaw};
  }
  AudioReader reader(path, "", rate);
  // At the rate of a slow signal, a plain array is taps for it.
  if (reader.format().rate != rate || reader.format().bands > 1 || reader.format().decibels)
    reader.require_audio();
  const std::uint64_t frames = reader.expected_frames().value_or(0);
  if (start.starts_with(npy_magic) && looks_transposed(frames, reader.format().channels)) {
    throw std::runtime_error(
        fmt::format("cannot read {}: its shape ({}, {}) looks transposed: each response is a "
                    "column, so save its .T",
                    quote(path), frames, reader.format().channels));
  }
  return read_whole(reader, path, memory);
}

}  // namespace earflow
