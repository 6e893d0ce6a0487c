#include "bundle/decoded.hpp"

#include <cstring>

#include "base/errors.hpp"
#include "base/formats.hpp"
#include "base/text.hpp"
#include "system/descriptor.hpp"

namespace earflow::lv2 {
namespace {

/// Interleaved floats follow it. All is in the processor's byte order, as the bundle's code is.
struct Header {
  double rate;
  std::uint64_t channels;
  std::uint64_t samples;
};

}  // namespace

std::string decoded_bytes(const NodeAudio& audio) {
  const Header header{audio.format.rate, audio.format.channels, audio.samples.size()};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header)
      .append(reinterpret_cast<const char*>(audio.samples.data()),
              audio.samples.size() * sizeof(float));
}

NodeAudio read_decoded(const std::string& path, double rate, Reservation& memory) {
  const std::string decoded = path + decoded_ending;
  return reading(decoded, [&] {
    const Descriptor file(open(decoded.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file) throw Error(std::strerror(errno));
    Header header{};
    const bool has_header = file.read(&header, sizeof header) == sizeof header;
    const std::uint64_t bytes = file.size().value_or(0) - sizeof header;
    NodeAudio audio{
        {header.rate != 0 ? header.rate : rate, static_cast<std::uint32_t>(header.channels)},
        {},
        ""};
    if (!has_header || bytes / sizeof(float) != header.samples ||
        !format_fault(audio.format).empty())
      throw Error("it is damaged; export the graph again");
    memory.add(static_cast<double>(bytes), "with " + quote(path));
    audio.samples.resize(header.samples);
    file.read(audio.samples.data(), header.samples * sizeof(float));
    return audio;
  });
}

}  // namespace earflow::lv2
