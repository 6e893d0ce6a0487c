#include "filters/dsp/channel_names.hpp"

#include <bit>
#include <map>
#include <utility>

namespace earflow::dsp {
namespace {

/// The bits of a WAV file's channel mask. Where a signal lacks the first, the second stands in,
/// since 5.1 has its surrounds either at the sides or behind.
const std::map<std::string, std::pair<std::uint32_t, std::uint32_t>> speakers{
    {"l", {0x1, 0}},       {"r", {0x2, 0}},       {"c", {0x4, 0}},       {"lfe", {0x8, 0}},
    {"sub", {0x8, 0}},     {"rl", {0x10, 0x200}}, {"rr", {0x20, 0x400}}, {"rc", {0x100, 0}},
    {"sl", {0x200, 0x10}}, {"sr", {0x400, 0x20}}};

}  // namespace

std::optional<std::uint32_t> find_channel(const std::string& name, std::uint32_t channels,
                                          std::uint32_t mask) {
  constexpr std::uint32_t quadraphonic = 0x33;
  constexpr std::uint32_t surround = 0x63F;  // 7.1. Fewer channels take its first speakers.
  for (std::uint32_t channel = 0; channel < channels; ++channel) {
    if (name == std::to_string(channel + 1)) return channel;
  }
  if (channels == 1 && (name == "l" || name == "c")) return 0;
  if (!speakers.contains(name)) return std::nullopt;
  if (mask == 0) mask = channels == 4 ? quadraphonic : surround;
  for (const std::uint32_t bit : {speakers.at(name).first, speakers.at(name).second}) {
    const auto channel = static_cast<std::uint32_t>(std::popcount(mask & (bit - 1)));
    if ((mask & bit) != 0 && channel < channels) return channel;
  }
  return std::nullopt;
}

}  // namespace earflow::dsp
