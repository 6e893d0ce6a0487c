#include "read/file_kind.hpp"

#include <array>

namespace earflow {
namespace {

using namespace std::string_view_literals;

struct Mark {
  std::size_t offset;
  std::string_view bytes;
  const char* format;
};

constexpr auto marks = std::to_array<Mark>({{4, "ftyp", "MP4 or M4A"},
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

}  // namespace

std::string foreign_format(std::string_view start) {
  if (start.starts_with("NIST_1A"))
    return start.find("embedded-") != std::string_view::npos ? "compressed NIST SPHERE" : "";
  for (const Mark& mark : marks) {
    if (start.size() > mark.offset && start.substr(mark.offset).starts_with(mark.bytes))
      return mark.format;
  }
  return "";
}

}  // namespace earflow
