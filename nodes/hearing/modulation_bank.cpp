#include <earflow/node.hpp>

#include "checks.hpp"
#include "dsp/band_filter.hpp"
#include "dsp/butterworth.hpp"
#include "hearing/dsp/modulation_filter.hpp"
#include "hearing/types.hpp"

namespace earflow::nodes {
namespace {

constexpr std::size_t filters_in_a_part = 3;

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
    for (const double hz : centres) filters.band_passes.emplace_back(hz, format.rate, format.bands);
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
    setup.set_parts(static_cast<std::uint32_t>(centres.size() / filters_in_a_part + 1));
  }

  void process(const Block& block) {
    const auto count = static_cast<std::uint32_t>(channels_[0].band_passes.size() + 1);
    for (std::uint32_t channel = 0; channel < channels_.size(); ++channel) {
      const std::span<const float> input = block.input(0, channel);
      for (std::uint32_t m = 0; m < count; ++m) {
        if (m * block.parts() / count != block.part()) continue;
        float* output = block.output(0, channel * count + m).data();
        if (m == 0) {
          channels_[channel].low_pass.run(input, output);
        } else {
          channels_[channel].band_passes[m - 1].run(input, output);
        }
      }
    }
  }

 private:
  struct Filters {
    dsp::BandFilter low_pass;
    std::vector<dsp::ModulationFilter> band_passes;
  };
  std::vector<Filters> channels_;
};

}  // namespace

const earflow_node_type* modulation_bank_type() { return node_type<ModulationBank>(); }

}  // namespace earflow::nodes
