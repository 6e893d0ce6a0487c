#include "read/apple_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "base/text.hpp"
#include "read/file_start.hpp"

namespace earflow {
namespace {

// clang-format off
/// Core Audio's numbers for loudspeakers. The first 18 are the bits of a WAV file's mask, in order.
enum Label : std::uint32_t {
  L = 1, R, C, LFE, Ls, Rs, Lc, Rc, Cs, Lsd, Rsd, Ts, Vhl, Vhc, Vhr, Ltb, Ctb, Rtb,
  Rls = 33, Rrs, Lw, Rw, Lt = 38, Rt, Ltm = 49, Rtm = 51, Ltr, Ctr, Rtr, Lss, Rss
};

/// The loudspeakers of a predefined layout. `tag` is the upper 16 bits of Core Audio's layout tag.
std::vector<Label> labels_of_tag(std::uint64_t tag) {
  static const std::map<std::uint64_t, std::vector<Label>> known{
      {100, {C}}, {101, {L, R}}, {102, {L, R}}, {106, {L, R}}, {108, {L, R, Ls, Rs}},
      {109, {L, R, Ls, Rs, C}}, {110, {L, R, Ls, Rs, C, Cs}}, {111, {L, R, Ls, Rs, C, Cs, Lw, Rw}},
      {112, {L, R, Ls, Rs, Vhl, Vhr, Ltr, Rtr}}, {113, {L, R, C}}, {114, {C, L, R}},
      {115, {L, R, C, Cs}}, {116, {C, L, R, Cs}}, {117, {L, R, C, Ls, Rs}},
      {118, {L, R, Ls, Rs, C}}, {119, {L, C, R, Ls, Rs}}, {120, {C, L, R, Ls, Rs}},
      {121, {L, R, C, LFE, Ls, Rs}}, {122, {L, R, Ls, Rs, C, LFE}}, {123, {L, C, R, Ls, Rs, LFE}},
      {124, {C, L, R, Ls, Rs, LFE}}, {125, {L, R, C, LFE, Ls, Rs, Cs}},
      {126, {L, R, C, LFE, Ls, Rs, Lc, Rc}}, {127, {C, Lc, Rc, L, R, Ls, Rs, LFE}},
      {128, {L, R, C, LFE, Ls, Rs, Rls, Rrs}}, {129, {L, R, Ls, Rs, C, LFE, Lc, Rc}},
      {130, {L, R, C, LFE, Ls, Rs, Lt, Rt}}, {131, {L, R, Cs}}, {132, {L, R, Ls, Rs}},
      {133, {L, R, LFE}}, {134, {L, R, LFE, Cs}}, {135, {L, R, LFE, Ls, Rs}}, {136, {L, R, C, LFE}},
      {137, {L, R, C, LFE, Cs}}, {138, {L, R, Ls, Rs, LFE}}, {139, {L, R, Ls, Rs, C, Cs}},
      {140, {L, R, Ls, Rs, C, Rls, Rrs}}, {141, {C, L, R, Ls, Rs, Cs}},
      {142, {C, L, R, Ls, Rs, Cs, LFE}}, {143, {C, L, R, Ls, Rs, Rls, Rrs}},
      {144, {C, L, R, Ls, Rs, Rls, Rrs, Cs}}, {148, {L, R, Ls, Rs, C, Lc, Rc}}, {149, {C, LFE}},
      {150, {L, C, R}}, {151, {L, C, R, Cs}}, {152, {L, C, R, LFE}}, {153, {L, R, Cs, LFE}},
      {154, {L, C, R, Cs, LFE}}, {155, {L, C, R, Ls, Rs, Cs}}, {156, {L, C, R, Ls, Rs, Rls, Rrs}},
      {157, {L, C, R, Ls, Rs, LFE, Cs}}, {160, {L, C, R, Ls, Rs, LFE, Rls, Rrs}},
      {161, {L, C, R, Ls, Rs, LFE, Lc, Rc}}, {168, {C, L, R, LFE}}, {169, {C, L, R, Cs, LFE}},
      {182, {C, L, R, Ls, Rs, LFE, Cs}}, {183, {C, L, R, Ls, Rs, Rls, Rrs, LFE}},
      {185, {L, R, Rls, Rrs}}, {186, {L, R, C, Rls, Rrs}}, {187, {L, R, C, LFE, Rls, Rrs}},
      {188, {L, R, C, LFE, Cs, Lsd, Rsd}}, {189, {L, R, C, LFE, Rls, Rrs, Ls, Rs}},
      {192, {L, R, C, LFE, Ls, Rs, Rls, Rrs, Vhl, Vhr, Ltr, Rtr}},
      {194, {L, R, C, LFE, Ls, Rs, Ltm, Rtm}}, {195, {L, R, C, LFE, Ls, Rs, Vhl, Vhr, Ltr, Rtr}},
      {196, {L, R, C, LFE, Ls, Rs, Rls, Rrs, Ltm, Rtm}}, {197, {L, R, Cs, C}},
      {198, {L, R, Ls, Rs, Cs, C}}, {199, {L, R, Ls, Rs, Cs, C, LFE}},
      {200, {L, C, R, Ls, Cs, Rs, LFE}}, {201, {L, R, Ls, Rs, Rls, Rrs, C, LFE}},
      {202, {L, R, Rls, Rrs, Ls, Rs, C, LFE, Vhl, Vhr, Ltr, Rtr}}, {212, {L, C, R, Rls, Rrs}},
      {213, {L, C, R, Rls, Rrs, LFE}}, {214, {L, C, R, Lsd, Rsd, Cs, LFE}},
      {215, {L, C, R, Ls, Rs, Rls, Rrs, LFE}},
  };
  return known.contains(tag) ? known.at(tag) : std::vector<Label>{};
}
// clang-format on

/// Such as mid and side, Ambisonics, or channels that are only numbered.
bool is_for_no_loudspeakers(std::uint64_t tag) {
  return tag <= 107 || tag == 147 || tag == 190 || tag == 191 || tag == 0xFFFF;
}

/// A layout has a tag, a mask and a count, and then 20 bytes for each of that many channels. Tag 0
/// says that those name the loudspeakers, and tag 1 that the mask does.
std::vector<Label> labels_of(std::string_view layout) {
  const std::uint64_t tag = big_endian(layout, 0, 2);
  std::vector<Label> labels = labels_of_tag(tag);
  for (std::size_t at = 12; tag == 0 && at < layout.size(); at += 20)
    labels.push_back(static_cast<Label>(big_endian(layout, at, 4)));
  for (std::uint32_t bit = 0; tag == 1 && bit < 32; ++bit) {
    if ((big_endian(layout, 4, 4) >> bit & 1) != 0)
      labels.push_back(static_cast<Label>(bit < Rtb ? bit + 1 : 0));
  }
  return labels;
}

/// Its bit of the mask, or 0 if WAV has none for it. Beside a rear pair, the surrounds are the
/// sides.
std::uint32_t bit_of(Label label, bool has_rear_pair) {
  static const std::map<Label, Label> same{{Rls, Ls},  {Rrs, Rs},  {Lss, Lsd}, {Rss, Rsd},
                                           {Ltr, Ltb}, {Ctr, Ctb}, {Rtr, Rtb}};
  if (has_rear_pair && (label == Ls || label == Rs)) return bit_of(label == Ls ? Lsd : Rsd, false);
  if (same.contains(label)) label = same.at(label);
  return label >= L && label <= Rtb ? 1U << (label - 1) : 0;
}

struct Chunk {
  std::string name;
  std::uint64_t start;  ///< Of its body.
  std::uint64_t end;
};

/// Reads a chunk's head, and tells where its body lies within it.
using HeadReader = Chunk (*)(std::string_view head);

Chunk caf_head(std::string_view head) {
  return {std::string(head.substr(0, 4)), 12, 12 + big_endian(head, 4, 8)};
}
Chunk aiff_head(std::string_view head) {
  return {std::string(head.substr(0, 4)), 8, 8 + (big_endian(head, 4, 4) + 1) / 2 * 2};
}
Chunk quicktime_head(std::string_view head) {
  const bool is_long = big_endian(head, 0, 4) == 1;
  return {std::string(head.substr(4, 4)), is_long ? 16U : 8U,
          is_long ? big_endian(head, 8, 8) : big_endian(head, 0, 4)};
}

std::vector<Chunk> chunks_in(const Descriptor& file, std::uint64_t start, std::uint64_t end,
                             HeadReader read_head) {
  constexpr std::size_t most_chunks = 256;
  std::vector<Chunk> chunks;
  while (start < end && chunks.size() < most_chunks) {
    const std::string head = file.read_at(start, 16);
    if (head.size() < 8) break;
    const Chunk chunk = read_head(head);
    if (chunk.end < chunk.start || chunk.end > end - start) break;
    chunks.push_back({chunk.name, start + chunk.start, start + chunk.end});
    start += chunk.end;
  }
  return chunks;
}

std::string body_of(const Descriptor& file, const Chunk& chunk) {
  constexpr std::uint64_t longest = 1 << 14;
  return file.read_at(chunk.start, std::min(chunk.end - chunk.start, longest));
}

struct StatedLayout {
  std::string bytes;
  bool is_by_ffmpeg = false;
};

StatedLayout layout_in(const Descriptor& file, const std::vector<Chunk>& chunks) {
  StatedLayout layout;
  for (const Chunk& chunk : chunks) {
    if (lower_case(chunk.name) == "chan") layout.bytes = body_of(file, chunk);
    // ffmpeg signs a file with "Lavf". An AIFF it does not sign, but there it puts the layout
    // before the chunk COMM.
    layout.is_by_ffmpeg |= (chunk.name == "COMM" && !layout.bytes.empty()) ||
                           ((chunk.name == "info" || chunk.name == "udta") &&
                            contains_any(body_of(file, chunk), {"Lavf"}));
  }
  return layout;
}

/// The layout of the first track with plain samples in so many channels.
StatedLayout quicktime_layout(const Descriptor& file, std::uint32_t channels) {
  const auto inside = [&](const std::vector<Chunk>& atoms, std::string_view name,
                          std::uint64_t own_bytes = 0) {
    std::vector<Chunk> all;
    for (const Chunk& atom : atoms) {
      if (atom.name != name) continue;
      const std::vector<Chunk> more =
          chunks_in(file, atom.start + own_bytes, atom.end, quicktime_head);
      all.insert(all.end(), more.begin(), more.end());
    }
    return all;
  };
  const std::vector<Chunk> movie =
      inside(chunks_in(file, 0, file.size().value_or(0), quicktime_head), "moov");
  std::vector<Chunk> atoms = movie;
  for (const char* name : {"trak", "mdia", "minf", "stbl"}) atoms = inside(atoms, name);
  for (const Chunk& codec : inside(atoms, "stsd", 8)) {
    if (!contains_any("sowt twos in24 in32 fl32 fl64 lpcm", {codec.name})) continue;
    // Its own fields grow with their version. Further atoms follow them.
    const std::string fields = body_of(file, codec);
    const std::uint64_t version = big_endian(fields, 8, 2);
    if ((version == 2 ? big_endian(fields, 40, 4) : big_endian(fields, 16, 2)) != channels)
      continue;
    const std::uint64_t own_bytes = version == 0 ? 28 : version == 1 ? 44 : 64;
    std::string bytes = layout_in(file, inside({codec}, codec.name, own_bytes)).bytes;
    return {bytes.erase(0, 4), layout_in(file, movie).is_by_ffmpeg};
  }
  return {};
}

StatedLayout find_layout(const Descriptor& file, std::uint64_t start, std::uint32_t channels) {
  const std::string first = file.read_at(start, 12);
  const std::uint64_t end = file.size().value_or(0);
  if (first.starts_with("caff")) return layout_in(file, chunks_in(file, start + 8, end, caf_head));
  if (first.starts_with("FORM"))
    return layout_in(file, chunks_in(file, start + 12, end, aiff_head));
  return contains_any(first, {"ftyp", "moov", "mdat", "wide"}) ? quicktime_layout(file, channels)
                                                               : StatedLayout{};
}

}  // namespace

void apply_apple_layout(const Descriptor& file, std::uint64_t start, Decoder& decoder) {
  const StatedLayout layout = find_layout(file, start, decoder.format.channels);
  const std::vector<Label> labels = labels_of(layout.bytes);
  const std::uint64_t tag = big_endian(layout.bytes, 0, 2);
  if (labels.size() != decoder.format.channels) {
    if (decoder.flaw.empty() && labels.empty() && !is_for_no_loudspeakers(tag)) {
      decoder.flaw = fmt::format(
          "has a channel layout that earflow does not know, number {}; its order was kept", tag);
    }
    return;
  }

  // ffmpeg writes 6.1 and two kinds of 7.1 in the order of WAV, under tags that say otherwise.
  const std::map<std::uint64_t, std::uint32_t> ffmpeg_masks{
      {125, 0x70F}, {126, 0x6CF}, {128, 0x63F}};
  if (layout.is_by_ffmpeg && ffmpeg_masks.contains(tag)) {
    if (decoder.channel_mask == 0) decoder.channel_mask = ffmpeg_masks.at(tag);
    return;
  }

  const bool has_rear_pair = std::count(labels.begin(), labels.end(), Rls) > 0;
  std::uint32_t mask = 0;
  std::vector<std::uint32_t> ranks;  // A channel without a bit of its own goes last.
  for (const Label label : labels) {
    const std::uint32_t bit = bit_of(label, has_rear_pair) & ~mask;
    mask |= bit;
    ranks.push_back(bit != 0 ? bit : UINT32_MAX);
  }
  const bool is_in_order = std::is_sorted(ranks.begin(), ranks.end());
  if (!is_in_order || decoder.channel_mask == 0) decoder.channel_mask = mask;
  if (is_in_order) return;
  decoder.places.resize(ranks.size());
  std::iota(decoder.places.begin(), decoder.places.end(), std::size_t{0});
  std::stable_sort(decoder.places.begin(), decoder.places.end(),
                   [&](std::size_t a, std::size_t b) { return ranks[a] < ranks[b]; });
}

}  // namespace earflow
