#include "filters/dsp/hilbert.hpp"

#include <earflow/node.hpp>

#include "filters/types.hpp"

namespace earflow::nodes {
namespace {

class HilbertNode : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "hilbert",
        .help =
            "Splits each band into its Hilbert envelope and its fine structure, whose product is "
            "the band.\n"
            "As scipy.signal.hilbert does, it takes the whole input for one period, so the two "
            "ends affect each other. It cannot run live; a gammatone_bank with 'output: envelope' "
            "can.",
        .outputs = {{.name = "envelope", .help = "The magnitude of the analytic signal."},
                    {.name = "fine",
                     .help =
                         "The cosine of its phase, and 0 for a band that is silent throughout."}},
        .refuses_levels = true};
  }

  explicit HilbertNode(Setup& setup) {
    Format fine = setup.input();
    fine.kind = SignalKind::amplitude;
    fine.unit.clear();
    setup.set_output(fine, 1);
  }

  static void process_whole(const WholeSignals& signals) {
    const Format format = signals.input();
    const auto frames = static_cast<std::uint32_t>(signals.samples().size() / format.bands);
    const std::vector<std::span<float>> envelope = signals.make_output(frames, 0);
    const std::vector<std::span<float>> fine = signals.make_output(frames, 1);
    signals.reserve_scratch("", dsp::Hilbert::bytes(frames));
    dsp::Hilbert hilbert(frames);
    for (std::uint32_t c = 0; c < format.channels; ++c) {
      for (std::size_t band = 0; band < format.bands && !signals.is_cancelled(); ++band)
        hilbert.run(signals.samples(0, c).data(), format.bands, band, envelope[c].data(),
                    fine[c].data());
    }
  }
};

}  // namespace

const earflow_node_type* hilbert_type() { return node_type<HilbertNode>(); }

}  // namespace earflow::nodes
