#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/band_filter.hpp"
#include "dsp/butterworth.hpp"
#include "hearing/dsp/modulation_filter.hpp"
#include "hearing/types.hpp"

namespace earflow::nodes {
namespace {

/// Such as "left, 16.7 Hz".
std::vector<std::string> filter_labels(const Format& input, const std::vector<double>& centres) {
  std::vector<std::string> labels;
  for (std::uint32_t channel = 0; channel < input.channels; ++channel) {
    std::string lead = input.channel_labels.empty() ? "" : input.channel_labels[channel];
    if (lead.empty() && input.channels > 1) lead = fmt::format("channel {}", channel);
    if (!lead.empty()) lead += ", ";
    labels.push_back(lead + "low-pass");
    for (const double hz : centres)
      labels.push_back(fmt::format("{}{:.{}g} Hz", lead, hz, hz < 999.5 ? 3 : 5));
  }
  return labels;
}

class ModulationBank : public PlainValue {
 public:
  static Description describe() {
    return {.name = "modulation_bank",
            .help =
                "Splits each band by its rate of modulation, with Dau's filters.\n"
                "Of M filters, filter m of input channel c becomes channel c * M + m. The first is "
                "a low-pass at 2.5 Hz, and the others lie at 5, 10, 16.7, 27.8 Hz and so on. The "
                "model ignores those above a quarter of a band's centre.",
            .parameters = {{.name = "high",
                            .help = "No filter lies above this.",
                            .default_value = "1000",
                            .range = {0, 20000},
                            .unit = "Hz"}},
            .refuses_levels = true};
  }

  explicit ModulationBank(Setup& setup) {
    constexpr double low_pass_hz = 2.5;
    Format format = setup.input();
    const std::vector<double> centres = dsp::modulation_centres(setup.number("high"));
    require_below_nyquist("high", centres.empty() ? low_pass_hz : centres.back(), format.rate);

    Filters filters{
        {dsp::butterworth(dsp::Pass::lowpass, 2, {&low_pass_hz, 1}, format.rate), format.bands},
        {}};
    for (std::span<const double> left = centres; !left.empty();)
      left = left.subspan(
          filters.band_passes.emplace_back(left, format.rate, format.bands).poles.size());
    channels_.assign(format.channels, filters);
    setup.set_timing({.tail = filters.low_pass.ring_frames(longest_ring_seconds * format.rate)});

    std::vector<double> origins;
    std::vector<double> rates_hz;
    for (std::uint32_t channel = 0; channel < format.channels; ++channel) {
      origins.insert(origins.end(), centres.size() + 1, channel);
      rates_hz.push_back(0);
      rates_hz.insert(rates_hz.end(), centres.begin(), centres.end());
    }
    setup.report("input_channel", origins);
    setup.report("modulation_hz", rates_hz);
    format.channel_labels = filter_labels(format, centres);
    format.channels = static_cast<std::uint32_t>(origins.size());
    setup.set_output(format);
    setup.treat_bands_apart();
    setup.set_parts(static_cast<std::uint32_t>(filters.band_passes.size()));
  }

  void process(const Block& block) {
    std::uint32_t output = 0;
    for (std::uint32_t channel = 0; channel < channels_.size(); ++channel) {
      const std::span<const float> input = block.input(0, channel);
      auto& [low_pass, band_passes] = channels_[channel];
      float* const lowest = block.output(0, output++).data();
      if (block.part() == 0) low_pass.run(input, lowest);
      for (std::size_t i = 0; i < band_passes.size(); ++i) {
        dsp::ModulationFilters::Outputs outputs{};
        for (std::size_t k = 0; k < band_passes[i].poles.size(); ++k)
          outputs[k] = block.output(0, output++).data();
        if (i % block.parts() == block.part()) band_passes[i].run(input, outputs);
      }
    }
  }

 private:
  struct Filters {
    dsp::BandFilter low_pass;
    std::vector<dsp::ModulationFilters> band_passes;
  };
  std::vector<Filters> channels_;
};

}  // namespace

const earflow_node_type* modulation_bank_type() { return node_type<ModulationBank>(); }

}  // namespace earflow::nodes
