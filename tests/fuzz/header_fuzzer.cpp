// Any bytes as the start of an audio file or an array, through the parsers that are earflow's own.
#include <sys/mman.h>

#include <array>
#include <cstdlib>

#include "read/apple_layout.hpp"
#include "read/decoder.hpp"
#include "read/file_kind.hpp"
#include "read/file_start.hpp"
#include "read/text_taps.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace earflow;
  const std::string bytes(data, data + size);
  id3_tag_size(bytes);
  is_mpeg_frame(bytes);
  declared_size(bytes);
  is_tag(bytes);
  foreign_format(bytes);
  why_not_audio(bytes);

  try {
    if (is_plain_text(bytes) && parse_taps(bytes, 48000).samples.empty()) std::abort();
  } catch (const std::runtime_error&) {
    return 0;
  }

  const Descriptor file(memfd_create("fuzz", 0));
  if (!file.write(data, size) || lseek(file.get(), 0, SEEK_SET) != 0) std::abort();
  try {
    if (bytes.starts_with("OggS")) {
      const std::unique_ptr<Decoder> ogg = open_ogg_decoder(file, 0);
      std::vector<float> frames(std::size_t{4096} * ogg->format.channels);
      ogg->read(frames);
      return 0;
    }
    if (const std::unique_ptr<Decoder> array = open_array_decoder(file, 100)) {
      std::vector<float> frames(std::size_t{2} * array->format.channels * array->format.bands);
      array->read(frames);
      return 0;
    }
  } catch (const std::runtime_error&) {
    return 0;
  }
  const std::optional<WavHeader> header = parse_wav_header([&](std::size_t wanted) {
    std::string next(std::min(wanted, size), '\0');
    next.resize(file.read(next.data(), next.size()));
    return next;
  });
  const std::unique_ptr<Decoder> decoder = header ? open_wav_decoder(file, *header) : nullptr;
  if (!decoder) {
    struct Surround : Decoder {
      std::size_t read(std::span<float>) override { return 0; }
    } surround;
    surround.format.channels = 6;
    apply_apple_layout(file, 0, surround);
    return 0;
  }
  std::array<float, 1024> samples{};
  const std::size_t frames = decoder->read(samples);
  if (frames * header->channels * header->sample_bytes > size) std::abort();
  return 0;
}
