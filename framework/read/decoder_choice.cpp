#include "read/decoder_choice.hpp"

#include "read/file_kind.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

std::unique_ptr<Decoder> open_own_decoder(const Descriptor& file,
                                          const std::optional<WavHeader>& wav,
                                          std::string_view extension) {
  if (wav && wav->tag == WavHeader::mp3) return open_mp3_decoder(file, wav->data_offset);
  std::uint64_t start = 0;
  while (const std::uint64_t tag = id3_tag_size(file.read_at(start, 10))) start += tag;
  const std::string first = file.read_at(start, file_start_bytes);
  if (first.empty()) throw std::runtime_error("it ends within its tags");
  if (first.starts_with("fLaC")) return open_flac_decoder(file, start);
  if (const std::string cause = wav ? "" : why_not_audio(first); !cause.empty())
    throw std::runtime_error(cause);
  if (const std::string name = wav ? "" : foreign_format(first); !name.empty())
    throw NotRecognised(name);
  if (first.starts_with("OggS")) return open_ogg_decoder(file, start);
  if (is_mpeg_frame(first)) return open_mp3_decoder(file, start);
  try {
    return open_sndfile_decoder(file, start, wav, extension);
  } catch (const NotRecognised&) {
    if (wav) throw NotRecognised("a WAV file of a rare codec");
    // An MP3 may start with padding, or in the middle of a frame.
    if (extension != ".mp3" && !(start > 0 && first[0] == '\0')) throw;
  }
  return open_mp3_decoder(file, start);
}

}  // namespace

std::unique_ptr<Decoder> choose_decoder(const Descriptor& file, const std::optional<WavHeader>& wav,
                                        std::string_view extension) {
  std::unique_ptr<Decoder> own;
  std::string format;
  try {
    own = open_own_decoder(file, wav, extension);
    if (!own->is_second_best) return own;
  } catch (const NotRecognised& refusal) {
    format = refusal.what();
  }

  std::string advice = "; earflow reads more kinds if you install ffmpeg";
  try {
    if (std::unique_ptr<Decoder> ffmpeg = open_ffmpeg_decoder(file, extension)) return ffmpeg;
    if (!format.empty())
      throw std::runtime_error("it is " + format + "; install ffmpeg to read that");
  } catch (const NotRecognised&) {
    advice = "";
  }
  if (own) return own;
  throw std::runtime_error(std::string("it is damaged, or ") + not_audio + advice);
}

}  // namespace earflow
