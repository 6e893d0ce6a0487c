#include <fmt/format.h>

#include <algorithm>
#include <earflow/node.hpp>
#include <memory>
#include <set>

#include "bands/dsp/filter_list.hpp"
#include "bands/types.hpp"
#include "base/text.hpp"
#include "checks.hpp"
#include "dsp/band_filter.hpp"

namespace earflow::nodes {
namespace {

/// Whether a list's name or number for a channel means that one of a signal, in the order of WAV.
bool means_channel(const std::string& name, std::uint32_t channel, std::uint32_t channels) {
  static const std::vector<std::string> quadraphonic{"l", "r", "rl", "rr"};
  static const std::vector<std::string> surround{"l", "r", "c", "lfe", "rl", "rr", "sl", "sr"};
  const std::vector<std::string>& names = channels == 4 ? quadraphonic : surround;
  std::string known = name == "sub" ? "lfe" : name;
  if (channels == 6 && (name == "sl" || name == "sr"))
    known[0] = 'r';  // 5.1 has one pair or the other.
  if (channels == 1 && name == "c") known = "l";
  return name == std::to_string(channel + 1) || (channel < names.size() && known == names[channel]);
}

/// Returns nothing, and warns, for a filter above the Nyquist frequency that can be left out.
std::optional<dsp::Biquad> design_listed(const Setup& setup, const dsp::ListedFilter& listed) {
  using Type = dsp::EqFilter::Type;
  const dsp::EqFilter& filter = listed.filter;
  const double rate = setup.input().rate;
  if (filter.centre_hz() >= rate / 2) {
    const std::string fact =
        fmt::format("line {}: {:g} Hz is at or above the Nyquist frequency of {:g} Hz", listed.line,
                    filter.centre_hz(), rate / 2);
    if (filter.type == Type::low_shelf || filter.type == Type::high_pass ||
        filter.type == Type::band_pass)
      throw std::runtime_error(fact + "; resample to a higher rate first");
    setup.warn("file", fact + ", so that filter is left out");
    return std::nullopt;
  }
  const dsp::Biquad section = filter.design(rate);
  if (section.pole_radius() < 1 && std::isfinite(section.b0 + section.b1 + section.b2))
    return section;
  throw std::runtime_error(fmt::format("line {}: its numbers make no stable filter", listed.line));
}

/// For each channel.
std::vector<std::vector<dsp::Biquad>> design_list(const Setup& setup, const std::string& text) {
  const std::uint32_t channels = setup.input().channels;
  std::vector<std::vector<dsp::Biquad>> sections(channels);
  std::set<std::string> missed;
  for (const dsp::ListedFilter& listed : dsp::parse_filter_list(text)) {
    const std::optional<dsp::Biquad> section = design_listed(setup, listed);
    std::vector<bool> wanted(channels, listed.channels.empty());
    for (const std::string& name : listed.channels) {
      std::uint32_t channel = 0;
      while (channel < channels && !means_channel(name, channel, channels)) ++channel;
      if (channel < channels) {
        wanted[channel] = true;
      } else if (missed.insert(name).second) {
        setup.warn(
            "file",
            fmt::format("line {}: a signal of {} has no channel {}, so its filters are left out",
                        listed.line, count_of(channels, "channel"), quote(name)));
      }
    }
    for (std::uint32_t channel = 0; section && channel < channels; ++channel) {
      if (wanted[channel]) sections[channel].push_back(*section);
    }
  }
  return sections;
}

class ParametricEq {
 public:
  static Description describe() {
    return {.name = "parametric_eq",
            .help =
                "Applies a list of filters from AutoEq, Room EQ Wizard or Equalizer APO.\n"
                "It understands Preamp, Channel, and Filter with PK, LS, LSC, HS, HSC, LP, LPQ, "
                "HP, HPQ, BP, NO and AP. Any other line that would change the sound is an error.",
            .per_channel = true,
            .parameters = {{.name = "file",
                            .help = "The list, as text.",
                            .kind = Kind::file,
                            .required = true}},
            .refuses_levels = true};
  }

  explicit ParametricEq(Setup& setup) : bands_(setup.input().bands) {
    const std::string text = setup.read_text("file");
    try {
      sections_ = std::make_shared<const Sections>(design_list(setup, text));
    } catch (const std::runtime_error& error) {
      throw ParameterError(
          "file", fmt::format("cannot use {}: {}", quote(setup.text("file")), error.what()));
    }
    std::uint64_t tail = 0;
    std::vector<double> counts;
    for (const std::vector<dsp::Biquad>& sections : *sections_) {
      setup.reserve_shared(
          "file", static_cast<double>(2 * sections.size() * dsp::padded(bands_) * sizeof(double)));
      tail = std::max(
          tail,
          dsp::BandFilter(sections, 1).ring_frames(longest_ring_seconds * setup.input().rate));
      counts.push_back(static_cast<double>(sections.size()));
    }
    setup.set_timing({.tail = tail});
    setup.report("sections", counts);
  }

  void start(std::uint32_t channel) { filter_ = dsp::BandFilter((*sections_)[channel], bands_); }

  void process(const Block& block) { filter_.run(block.input(), block.output().data()); }

 private:
  using Sections = std::vector<std::vector<dsp::Biquad>>;

  std::size_t bands_;
  std::shared_ptr<const Sections> sections_;
  dsp::BandFilter filter_;
};

}  // namespace

const earflow_node_type* parametric_eq_type() { return node_type<ParametricEq>(); }

}  // namespace earflow::nodes
