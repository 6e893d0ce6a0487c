#include <fmt/format.h>

#include <algorithm>
#include <earflow/node.hpp>
#include <utility>

#include "band_names.hpp"
#include "bands/dsp/derivative.hpp"
#include "bands/types.hpp"
#include "dsp/mixing.hpp"

namespace earflow::nodes {
namespace {

Format deltas_format(Format format, int order) {
  format.decibels = false;
  format.kind = SignalKind::plain;
  if (!format.unit.empty()) format.unit += order == 1 ? "/frame" : fmt::format("/frame^{}", order);
  format.band_labels = band_names(format);
  for (std::string& label : format.band_labels) {
    for (int i = 0; i < order && !label.empty(); ++i) label.insert(0, "Δ");
  }
  return format;
}

class Deltas : public PlainValue {
 public:
  static Description describe() {
    return {
        .name = "deltas",
        .help =
            "Gives each band's slope over time, for each frame.\n"
            "It is librosa.feature.delta with mode=\"nearest\": the first and the last frame go on "
            "beyond the ends. A merge with 'axis: bands' puts features and their deltas into one "
            "array.",
        .per_channel = true,
        .parameters = {{.name = "width",
                        .help = "How many frames the slope is fitted to. It must be odd, and half "
                                "of it is latency.",
                        .kind = Kind::integer,
                        .default_value = "9",
                        .range = {3, 10001}},
                       {.name = "order",
                        .help = "Which derivative: 2 gives the delta-deltas.",
                        .kind = Kind::integer,
                        .default_value = "1",
                        .range = {1, 8}}}};
  }

  explicit Deltas(Setup& setup) : bands_(setup.input().bands), sums_(bands_) {
    const int width = setup.integer("width");
    const int order = setup.integer("order");
    if (width % 2 == 0)
      throw ParameterError("width", "width must be odd, so that it has a middle frame");
    if (order >= width)
      throw ParameterError("order",
                           fmt::format("order {0} takes a width of over {0} frames", order));
    weights_ = dsp::derivative_weights(static_cast<std::size_t>(width), order);
    setup.reserve("width", static_cast<double>(2 * weights_.size() * bands_ * sizeof(float)));
    ring_.resize(2 * weights_.size() * bands_);
    setup.set_output(deltas_format(setup.input(), order));
    setup.set_timing({.latency = weights_.size() / 2});
  }

  void process(const Block& block) {
    const auto latency = static_cast<std::int64_t>(weights_.size() / 2);
    const auto is_own = [&](std::int64_t time) {
      return time >= 0 && std::cmp_less(time, block.input_length());
    };
    for (std::uint32_t frame = 0; frame < block.frames(); ++frame) {
      const std::int64_t time = block.time() + frame;
      const float* values = is_own(time) ? &block.input()[frame * bands_] : newest();
      for (std::size_t times = time == 0 ? weights_.size() : 1; times > 0; --times) push(values);
      if (is_own(time - latency)) dsp::add_weighted(weights_, &ring_[oldest_ * bands_], 1, sums_);
      for (std::size_t band = 0; band < bands_; ++band)
        block.output()[frame * bands_ + band] = static_cast<float>(std::exchange(sums_[band], 0));
    }
  }

 private:
  const float* newest() const { return &ring_[(oldest_ + weights_.size() - 1) * bands_]; }

  void push(const float* values) {
    for (std::size_t band = 0; band < bands_; ++band)
      ring_[oldest_ * bands_ + band] = ring_[(oldest_ + weights_.size()) * bands_ + band] =
          values[band];
    oldest_ = (oldest_ + 1) % weights_.size();
  }

  std::size_t bands_;
  std::vector<double> sums_;
  std::vector<float> weights_;
  std::vector<float> ring_;  // It has each frame twice, so that the latest always lie in one piece.
  std::size_t oldest_ = 0;
};

}  // namespace

const earflow_node_type* deltas_type() { return node_type<Deltas>(); }

}  // namespace earflow::nodes
