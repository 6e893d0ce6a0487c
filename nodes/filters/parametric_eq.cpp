#include <fmt/format.h>

#include <algorithm>
#include <earflow/node.hpp>
#include <filesystem>
#include <map>
#include <memory>
#include <set>

#include "base/text.hpp"
#include "checks.hpp"
#include "dsp/band_filter.hpp"
#include "dsp/convolver.hpp"
#include "dsp/minimum_phase.hpp"
#include "filters/dsp/channel_names.hpp"
#include "filters/dsp/filter_list.hpp"
#include "filters/types.hpp"

namespace earflow::nodes {
namespace {

/// Returns nothing, and warns, for a filter above the Nyquist frequency that can be left out.
std::optional<dsp::Biquad> design_section(const Context& context, const dsp::EqFilter& filter,
                                          const std::string& place) {
  using Type = dsp::EqFilter::Type;
  const double rate = context.input().rate;
  if (filter.centre_hz() >= rate / 2) {
    const std::string subject =
        filter.at_corner
            ? fmt::format("this shelf's corner at {:g} Hz moves its centre to {:.0f} Hz, which",
                          filter.hz, filter.centre_hz())
            : fmt::format("{:g} Hz", filter.hz);
    const std::string fact = fmt::format("{}: {} is at or above the Nyquist frequency of {:g} Hz",
                                         place, subject, rate / 2);
    if (filter.type == Type::low_shelf || filter.type == Type::high_pass ||
        filter.type == Type::band_pass) {
      throw std::runtime_error(fact + "; resample to a higher rate first" +
                               (filter.at_corner ? ", or write LSC if Fc is the centre" : ""));
    }
    context.warn("file", fact + ", so that filter is left out");
    return std::nullopt;
  }
  const dsp::Biquad section = filter.design(rate);
  if (section.pole_radius() < 1 && std::isfinite(section.b0 + section.b1 + section.b2))
    return section;
  throw std::runtime_error(place + ": its numbers make no stable filter");
}

struct ChannelFilters {
  std::vector<dsp::Biquad> sections;
  std::vector<const dsp::GraphicEq*> curves;
};

std::vector<ChannelFilters> filters_by_channel(const Context& context,
                                               const std::vector<dsp::ListedFilter>& list) {
  const std::uint32_t channels = context.input().channels;
  std::vector<ChannelFilters> filters(channels);
  std::set<std::string> missed;
  for (const dsp::ListedFilter& listed : list) {
    std::vector<bool> wanted(channels, listed.channels.empty());
    for (const std::string& name : listed.channels) {
      if (const std::optional<std::uint32_t> channel =
              dsp::find_channel(name, channels, context.channel_mask())) {
        wanted[*channel] = true;
      } else if (missed.insert(name).second) {
        context.warn(
            "file",
            fmt::format("{}: this signal of {} has no channel {}, so its filters are left out",
                        listed.place, count_of(channels, "channel"), quote(name)));
      }
    }
    const auto* curve = std::get_if<dsp::GraphicEq>(&listed.filter);
    const std::optional<dsp::Biquad> section =
        curve != nullptr
            ? std::nullopt
            : design_section(context, std::get<dsp::EqFilter>(listed.filter), listed.place);
    for (std::uint32_t channel = 0; channel < channels; ++channel) {
      if (wanted[channel] && section) filters[channel].sections.push_back(*section);
      if (wanted[channel] && curve != nullptr) filters[channel].curves.push_back(curve);
    }
  }
  return filters;
}

/// A list from Windows may spell a file's name in other case.
std::string find_included(const std::filesystem::path& path) {
  std::error_code ignored;
  if (is_regular_file(path, ignored)) return path;
  for (const auto& entry :
       std::filesystem::directory_iterator(absolute(path).parent_path(), ignored)) {
    if (lower_case(entry.path().filename().string()) == lower_case(path.filename().string()))
      return entry.path();
  }
  return path;  // The host says that it is missing.
}

struct ChannelDesign {
  std::vector<dsp::Biquad> sections;
  std::shared_ptr<const dsp::Convolver> graphic;  ///< Null without a GraphicEQ.
};

std::vector<ChannelDesign> design_list(const Context& context) {
  const auto read = [&](const std::string& path) {
    if (path == context.text("file")) return context.read_text("file");
    try {
      return context.read_text_file("file", find_included(path));
    } catch (const detail::Refused&) {  // The host has said why, and this gets the line added.
      throw std::runtime_error("the file that it includes cannot be read");
    }
  };
  const auto [list, warnings] =
      dsp::read_filter_list(context.text("file"), context.text("device"), read);
  for (const std::string& warning : warnings) context.warn("file", warning);

  const Format input = context.input();
  const std::size_t taps = dsp::graphic_eq_taps(input.rate);
  const double state_bytes = dsp::Convolver::state_bytes(1, static_cast<double>(taps));
  // Channels with the same curves share one FIR filter.
  std::map<std::vector<const dsp::GraphicEq*>, std::shared_ptr<const dsp::Convolver>> graphics{
      {{}, nullptr}};
  std::vector<ChannelDesign> designs;
  for (const auto& [sections, curves] : filters_by_channel(context, list)) {
    context.reserve_shared("file", static_cast<double>(2 * sections.size() *
                                                       dsp::padded(input.bands) * sizeof(double)) +
                                       (curves.empty() ? 0 : input.bands * state_bytes));
    if (!graphics.contains(curves)) {
      const bool is_first = graphics.size() == 1;  // It starts with the entry for no curves.
      if (is_first) context.reserve_scratch("file", dsp::minimum_phase_bytes(taps / 2));
      context.reserve_shared(
          "file", dsp::Convolver::shared_bytes(1, static_cast<double>(taps)) + state_bytes);
      graphics[curves] = std::make_shared<const dsp::Convolver>(
          dsp::Convolver::Filters{dsp::design_graphic_eq(curves, input.rate)});
    }
    designs.push_back({sections, graphics[curves]});
  }
  return designs;
}

/// Channels with fewer sections than others are filled up with some that do nothing.
void report_sections(const Context& context, std::span<const ChannelDesign> designs) {
  std::vector<double> counts;
  for (const ChannelDesign& design : designs)
    counts.push_back(static_cast<double>(design.sections.size()));
  context.report("sections", counts);
  const auto most = static_cast<std::size_t>(std::max(std::ranges::max(counts), 1.0));
  std::vector<double> sos;
  for (ChannelDesign design : designs) {
    design.sections.resize(most);
    dsp::append_sos(design.sections, sos);
  }
  context.report("sos", sos, {most, 6});
  if (std::ranges::any_of(designs,
                          [](const ChannelDesign& design) { return design.graphic != nullptr; }))
    context.report("graphic_eq", "an FIR filter follows, which is not in sos");
}

class ParametricEq : public SharesDesign {
 public:
  static Description describe() {
    return {.name = "parametric_eq",
            .help =
                "Applies a list of filters from AutoEq, Room EQ Wizard or Equalizer APO.\n"
                "It understands Preamp, GraphicEQ, Channel, Device, Include, and Filter with PK, "
                "LS, LSC, LSQ, HS, HSC, HSQ, LP, LPQ, "
                "HP, HPQ, BP, NO and AP. Any other line that would change the sound is an error.",
            .per_channel = true,
            .parameters = {{.name = "file",
                            .help = "The list, as text.",
                            .kind = Kind::file,
                            .required = true},
                           {.name = "device",
                            .help = "For a list with filters for several devices: the name of one, "
                                    "or some of its words.",
                            .kind = Kind::text}},
            .refuses_levels = true};
  }

  explicit ParametricEq(Setup& setup)
      : bands_(setup.input().bands), max_frames_(setup.max_frames()) {
    try {
      designs_ = std::make_shared<const std::vector<ChannelDesign>>(design_list(setup));
    } catch (const std::runtime_error& error) {
      throw ParameterError(
          "file", fmt::format("cannot use {}: {}", quote(setup.text("file")), error.what()));
    }
    const double rate = setup.input().rate;
    std::uint64_t tail = 0;
    for (const auto& [sections, graphic] : *designs_) {
      tail = std::max(tail, dsp::ring_frames(sections, longest_ring_seconds * rate) +
                                (graphic ? dsp::graphic_eq_taps(rate) - 1 : 0));
    }
    setup.set_timing({.tail = tail});
    report_sections(setup, *designs_);
  }

  void start(std::uint32_t channel) {
    const auto& [sections, graphic] = (*designs_)[channel];
    filter_ = dsp::BandFilter(sections, bands_);
    if (!graphic) return;
    graphics_.assign(bands_, *graphic);
    one_band_.resize(max_frames_);
  }

  void process(const Block& block) {
    const std::span<float> output = block.output();
    filter_.run(block.input(), output.data());
    for (std::size_t band = 0; band < graphics_.size(); ++band) {
      const std::span<float> samples(one_band_.data(), block.frames());
      dsp::copy_band(output.data(), bands_, band, samples);
      graphics_[band].run(samples, {&output[band], bands_});
    }
  }

 private:
  std::size_t bands_;
  std::size_t max_frames_;
  std::shared_ptr<const std::vector<ChannelDesign>> designs_;
  dsp::BandFilter filter_;
  std::vector<dsp::Convolver> graphics_;  // One for each band.
  std::vector<float> one_band_;
};

}  // namespace

const earflow_node_type* parametric_eq_type() { return node_type<ParametricEq>(); }

}  // namespace earflow::nodes
