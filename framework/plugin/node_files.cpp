#include "plugin/node_files.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "base/text.hpp"
#include "read/audio_reader.hpp"
#include "read/file_kind.hpp"
#include "read/file_start.hpp"
#include "read/npy_header.hpp"
#include "read/text_taps.hpp"
#include "system/text_file.hpp"

namespace earflow {
namespace {

/// For a `read` that throws just the cause.
template <class Read>
auto naming(const std::string& path, Read read) {
  try {
    return read();
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot read {}: {}", quote(path), error.what()));
  }
}

std::string read_text(const std::string& path, std::size_t most_bytes, Reservation& memory) {
  constexpr double copies = 3;  // As it is read, as it is decoded, and as the node takes it.
  std::error_code ignored;
  const std::uintmax_t size = std::filesystem::file_size(path, ignored);
  if (size <= most_bytes) memory.add(copies * static_cast<double>(size), "with its text");
  // What is read counts, since a file may grow, or state no size.
  std::string bytes = read_bytes(path, most_bytes);
  if (bytes.size() > most_bytes)
    throw std::runtime_error("it is over the limit of " +
                             byte_size(static_cast<double>(most_bytes)));
  std::optional<std::string> text = decode_text(std::move(bytes));
  if (!text) throw std::runtime_error("it is not a text file");
  return std::move(*text);
}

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
  const std::string start = naming(path, [&] { return read_bytes(path, file_start_bytes); });
  if (!start.empty() && is_plain_text(start.substr(0, file_start_bytes))) {
    Taps taps = naming(path, [&] {
      return parse_taps(read_text(path, limits::node_taps_text_bytes, memory), rate);
    });
    return {taps.format, std::move(taps.samples),
            taps.flaw.empty() ? "" : quote(path) + " " + taps.flaw};
  }
  AudioReader reader(path, "", rate);
  // At the rate of a slow signal, a plain array is taps for it.
  if (reader.format() != Format{rate, reader.format().channels}) reader.require_audio();
  const std::uint64_t frames = reader.expected_frames().value_or(0);
  if (start.starts_with(npy_magic) && looks_transposed(frames, reader.format().channels)) {
    throw std::runtime_error(
        fmt::format("cannot read {}: its shape ({}, {}) looks transposed: each response is a "
                    "column, so save its .T",
                    quote(path), frames, reader.format().channels));
  }
  return read_whole(reader, path, memory);
}

std::string read_node_text(const std::string& path, Reservation& memory) {
  return naming(path, [&] { return read_text(path, limits::graph_file_bytes, memory); });
}

}  // namespace earflow
