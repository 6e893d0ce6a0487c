#include "scores/dsp/stoi.hpp"

#include <fmt/format.h>
#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>

#include "base/denormals.hpp"
#include "scores/compared.hpp"
#include "scores/types.hpp"

namespace earflow::nodes {
namespace {

class StoiNode : public SharesDesign {
 public:
  static Description describe() {
    return {
        .name = "stoi",
        .help =
            "How intelligible processed speech is to a normal ear, up to 1: STOI and ESTOI.\n"
            "The two signals must be in step, since a delay lowers the scores. Their levels "
            "do not matter. Each channel gets its own scores, which are those of pystoi.",
        .inputs = Compared::ports(),
        .outputs = {{.name = "stoi", .help = "That of Taal, Hendriks, Heusdens and Jensen (2011)."},
                    {.name = "estoi",
                     .help = "That of Jensen and Taal (2016), which also holds for noise that "
                             "comes and goes."}},
        .refuses_levels = true};
  }

  explicit StoiNode(Setup& setup) : compared_(setup), stoi_(compared_.rates()) {
    setup.set_output(compared_.score_format(), 0);
    setup.set_output(compared_.score_format(), 1);
  }

  void process_whole(const WholeSignals& signals) const {
    signals.reserve_scratch("", stoi_.bytes(Compared::frames(signals)));
    const FlushDenormals flush;
    compared_.check(signals);
    const std::vector<std::span<float>> stoi = signals.make_output(1, 0);
    const std::vector<std::span<float>> estoi = signals.make_output(1, 1);
    for (std::uint32_t c = 0; c < compared_.channels() && !signals.is_cancelled(); ++c) {
      const std::optional<dsp::StoiResult> result = stoi_.run(compared_.channel(signals, c));
      if (!result) compared_.refuse_as_too_short(c);
      stoi[c][0] = static_cast<float>(result->scores.stoi);
      estoi[c][0] = static_cast<float>(result->scores.estoi);
      warn_of_delay(signals, c, *result);
    }
  }

 private:
  void warn_of_delay(const Context& context, std::uint32_t channel,
                     const dsp::StoiResult& result) const {
    constexpr double notable_gain = 0.02;
    constexpr double beyond_chance = 0.5;  // Two unrelated sounds also fit better at some lag.
    if (result.stoi_in_step < std::max(result.scores.stoi + notable_gain, beyond_chance)) return;
    const bool is_late = result.delay_seconds > 0;
    context.warn("", fmt::format("{} seems to be {:.1f} ms {}, and without that its STOI would be "
                                 "{:.2f}; cut so much from the start of the {} one",
                                 compared_.processed_name(channel),
                                 1000 * std::abs(result.delay_seconds), is_late ? "late" : "early",
                                 result.stoi_in_step, is_late ? "processed" : "clean"));
  }

  Compared compared_;
  dsp::Stoi stoi_;
};

}  // namespace

const earflow_node_type* stoi_type() { return node_type<StoiNode>(); }

}  // namespace earflow::nodes
