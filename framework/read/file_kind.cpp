#include "read/file_kind.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/text.hpp"
#include "plugin/advice.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

using namespace std::string_view_literals;

/// A magic number: bytes at a fixed offset that identify a kind of file.
struct Mark {
  std::size_t offset;
  std::string_view bytes;
  const char* format;
  const char* advice = "";

  bool is_in(std::string_view start) const {
    return start.size() > offset && start.substr(offset).starts_with(bytes);
  }
};

constexpr auto ffmpeg_marks = std::to_array<Mark>({{4, "ftyp", "MP4 or M4A"},
                                                   {4, "moov", "QuickTime"},
                                                   {4, "mdat", "QuickTime"},
                                                   {0, "\x1A\x45\xDF\xA3", "WebM or Matroska"},
                                                   {8, "AVI ", "AVI"},
                                                   {0, "\x30\x26\xB2\x75", "Windows Media"},
                                                   {0, "FLV", "Flash video"},
                                                   {0, "\0\0\x01\xBA"sv, "MPEG video"},
                                                   {0, "\x47\x40", "an MPEG transport stream"},
                                                   {4, "\x47\x40", "an MPEG transport stream"},
                                                   {0, "\xFF\xF1", "AAC"},
                                                   {0, "\xFF\xF9", "AAC"},
                                                   {0, "\x0B\x77", "AC-3"},
                                                   {0, "\x7F\xFE\x80\x01", "DTS"},
                                                   {0, "#!AMR", "AMR"},
                                                   {0, "wvpk", "WavPack"},
                                                   {0, "MAC ", "Monkey's Audio"},
                                                   {0, "TTA1", "True Audio"},
                                                   {0, "ajkg", "Shorten"},
                                                   {0, ".RMF", "RealMedia"},
                                                   {28, "Speex", "Speex"},
                                                   {29, "FLAC", "Ogg FLAC"},
                                                   {29, "theora", "Ogg video"}});

constexpr const char* for_matlab = "; save the sound with audiowrite('sound.wav', y, fs)";
constexpr const char* for_packed = "; unpack it first";
constexpr const char* for_arrays = "; save the samples with numpy.savez(file, data=..., rate=...)";
constexpr const char* for_lists = "; give the files that it names";

constexpr auto not_audio_marks = std::to_array<Mark>(
    {{0, "MATLAB ", "a MATLAB file", for_matlab},
     {0, "Octave-1-", "an Octave file", for_matlab},
     {0, "# Created by Octave", "an Octave file", for_matlab},
     {0, "0       ", "an EDF recording", for_arrays},
     {1, "BIOSEMI", "a BDF recording", for_arrays},
     {0, "\x80\x04\x95", "a Python pickle", for_arrays},
     {0, "\x80\x05\x95", "a Python pickle", for_arrays},
     {0, "PAR1", "a Parquet table"},
     {0, "File type = \"ooTextFile", "a Praat text file"},
     {0, "ooBinaryFile", "a Praat binary file", "; save it from Praat as WAV"},
     {0, "version https://git-lfs", "a pointer of Git LFS", "; fetch the sound with git lfs pull"},
     {0, "\0\x05\x16\x07"sv, "the metadata that macOS keeps beside a file"},
     {0, "#EXTM3U", "a playlist", for_lists},
     {0, "[playlist]", "a playlist", for_lists},
     {0, "ffconcat ", "a playlist", for_lists},
     {0, "MThd", "a MIDI score"},
     {0, "%PDF", "a PDF document"},
     {0, "\x89PNG", "a picture"},
     {0, "\xFF\xD8\xFF", "a picture"},
     {0, "GIF8", "a picture"},
     {0, "\177ELF", "a program"},
     {0, "\x1F\x8B\x08", "packed with gzip", for_packed},
     {4, "1AY&SY", "packed with bzip2", for_packed},
     {0, "\3757zXZ", "packed with xz", for_packed},
     {0, "\x28\xB5\x2F\xFD", "packed with zstd", for_packed},
     {0, "7z\xBC\xAF", "an archive", for_packed},
     {0, "Rar!", "an archive", for_packed},
     {257, "ustar", "an archive", for_packed}});

bool is_text_byte(unsigned char byte) { return byte >= ' ' || (byte >= '\t' && byte <= '\r'); }

bool is_name(std::string_view word) {
  return !word.empty() && std::all_of(word.begin(), word.end(), [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '_');
  });
}

/// Version 4 has no mark. It starts with a variable's type, rows, columns, whether it is complex,
/// and the length of its name, which follows.
bool is_old_matlab(std::string_view start) {
  constexpr std::size_t name_offset = 20;
  const std::uint64_t name_bytes = little_endian(start, 16, 4);
  return little_endian(start, 0, 4) <= 52 && little_endian(start, 12, 4) <= 1 && name_bytes > 1 &&
         name_offset + name_bytes < start.size() && start[name_offset + name_bytes - 1] == '\0' &&
         is_name(start.substr(name_offset, name_bytes - 1));
}

/// Each line has an utterance's name, and then its file or a command that ends in a pipe.
bool is_kaldi_list(std::string_view start) {
  const std::string line = lower_case(trim(start.substr(0, start.find('\n'))));
  const std::size_t blank = line.find_first_of(" \t");
  return blank != std::string::npos &&
         line.substr(0, blank).find_first_of("/,:#") == std::string::npos &&
         (line.ends_with('|') || line.ends_with(".wav") || line.ends_with(".flac") ||
          line.ends_with(".sph") || contains_any(line, {".ark:"}));
}

/// Its first entry's name is followed by a space, and then by a matrix or a WAV file.
bool is_kaldi_archive(std::string_view start) {
  const std::string_view name = start.substr(0, start.find(' '));
  const std::string_view rest = start.substr(name.size());
  return std::all_of(name.begin(), name.end(), is_text_byte) &&
         (rest.starts_with(" \0B"sv) || rest.starts_with(" RIFF"));
}

std::optional<Mark> not_audio_kind(std::string_view start) {
  for (const Mark& mark : not_audio_marks) {
    if (mark.is_in(start)) return mark;
  }
  if (is_old_matlab(start)) return Mark{0, "", "a MATLAB file", for_matlab};
  if (is_kaldi_archive(start)) return Mark{0, "", "a Kaldi archive", "; extract it with Kaldi"};
  if (!is_plain_text(start)) return std::nullopt;
  if (is_kaldi_list(start)) {
    return Mark{0, "", "a Kaldi list such as wav.scp",
                "; put just its paths into a list, and give that to batch as @LIST"};
  }
  if (contains_any(lower_case(start), {"<html", "<!doctype html"}))
    return Mark{0, "", "a web page", "; perhaps a download has failed"};
  return std::nullopt;
}

}  // namespace

std::string foreign_format(std::string_view start) {
  if (start.starts_with("NIST_1A"))
    return start.find("embedded-") != std::string_view::npos ? "compressed NIST SPHERE" : "";
  for (const Mark& mark : ffmpeg_marks) {
    if (mark.is_in(start)) return mark.format;
  }
  return "";
}

bool is_plain_text(std::string_view start) {
  for (const std::string_view header : {"NIST_1A", "PVF1", "#!AMR"}) {
    if (start.starts_with(header)) return false;
  }
  if (!start.starts_with("\xFF\xFE") && !start.starts_with("\xFE\xFF"))
    return std::all_of(start.begin(), start.end(), is_text_byte);
  // UTF-16's mark is also how a frame of MPEG audio may start. In text, most letters have a 0.
  const auto zeros = static_cast<std::size_t>(std::count(start.begin(), start.end(), '\0'));
  return 4 * zeros > start.size() && 2 * zeros <= start.size();
}

bool is_matlab_audio(std::string_view start) {
  return contains_any(start, {"samplerate"}) && contains_any(start, {"wavedata"});
}

std::string why_not_audio(std::string_view start) {
  if (is_matlab_audio(start)) return "";
  if (start.starts_with("\x89HDF"))
    return fmt::format("it is an HDF5 or SOFA file, {}{}", not_audio, advice("sofa_as_input"));
  if (const std::optional<Mark> kind = not_audio_kind(start))
    return fmt::format("it is {}, {}{}", kind->format, not_audio, kind->advice);
  return is_plain_text(start) ? fmt::format("it is damaged, or {}: it holds text", not_audio) : "";
}

}  // namespace earflow
