#include "bands/dsp/dct.hpp"

#include <fmt/format.h>

#include <earflow/node.hpp>
#include <memory>

#include "bands/types.hpp"
#include "base/text.hpp"
#include "checks.hpp"

namespace earflow::nodes {
namespace {

class DctNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "dct",
            .help =
                "Makes cepstral coefficients: the orthonormal DCT-II across the bands.\n"
                "They take the place of the bands, and are neither levels nor at any frequency.",
            .per_channel = true,
            .parameters = {{.name = "coefficients",
                            .help = "How many to keep, from the 0th on.",
                            .kind = Kind::integer,
                            .default_value = "13",
                            .range = {1, 4096}}}};
  }

  explicit DctNode(Setup& setup) {
    const Format input = setup.input();
    const auto count = static_cast<std::uint32_t>(setup.integer("coefficients"));
    if (count > input.bands) {
      throw ParameterError("coefficients",
                           fmt::format("{} coefficients take as many bands, and the input has {}; "
                                       "{}",
                                       count, count_of(input.bands, "band"),
                                       input.bands == 1 && input.channels >= count
                                           ? bands_as_channels(input)
                                           : "put a bank before it, or ask for fewer"));
    }
    setup.reserve_shared("coefficients",
                         static_cast<double>(input.bands * dsp::padded(count) * sizeof(double)));
    dct_ = std::make_shared<const dsp::Dct>(input.bands, count);
    Format output{.rate = input.rate,
                  .channels = input.channels,
                  .bands = count,
                  .kind = SignalKind::plain,
                  .channel_labels = input.channel_labels};
    for (std::uint32_t k = 0; k < count; ++k) output.band_labels.push_back(fmt::format("c{}", k));
    setup.set_output(output);
  }

  void process(const Block& block) const { dct_->run(block.input(), block.output().data()); }

 private:
  std::shared_ptr<const dsp::Dct> dct_;
};

}  // namespace

const earflow_node_type* dct_type() { return node_type<DctNode>(); }

}  // namespace earflow::nodes
