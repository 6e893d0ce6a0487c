#include "hearing/dsp/binaural_cues.hpp"

#include <earflow/node.hpp>

#include "base/text.hpp"
#include "framing.hpp"
#include "hearing/types.hpp"

namespace earflow::nodes {
namespace {

dsp::BinauralCues design_cues(Setup& setup, const Framing& framing) {
  constexpr std::uint64_t shortest_window = 3;  // Its ends are 0.
  constexpr double rounding = 1e-9;
  Format format = setup.input();
  if (format.channels != 2) {
    throw ParameterError("", fmt::format("it needs a left and a right ear, and its input has {}; "
                                         "the graph hrtf makes two of one",
                                         count_of(format.channels, "channel")));
  }
  const double most_delay = std::ceil(setup.number("max_delay_ms") * format.rate / 1000 - rounding);
  const auto window = static_cast<double>(framing.window());
  if (framing.window() < shortest_window || most_delay >= window) {
    throw ParameterError(
        "window_ms",
        fmt::format("window_ms must be longer than max_delay_ms, and at least {} frames",
                    shortest_window));
  }
  setup.reserve("window_ms", dsp::BinauralCues::bytes(format.bands, window, most_delay));
  dsp::BinauralCues cues(format.bands, framing.window(), static_cast<std::size_t>(most_delay),
                         format.rate);

  format.rate = framing.rate();
  format.channels = 1;
  format.kind = SignalKind::plain;
  for (const std::uint32_t port : {0U, 1U, 2U}) {
    format.unit = std::array{"ms", "dB", ""}[port];
    setup.set_output(format, port);
    setup.set_timing({.lag = framing.most_within(framing.window())}, port);
  }
  return cues;
}

class BinauralCuesNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "binaural_cues",
            .help =
                "Measures the differences between two ears, in each band and window.\n"
                "The left ear is the first channel, and positive is to the left. Only whole "
                "windows count.",
            .outputs = {{.name = "itd", .help = "the difference in time, in ms"},
                        {.name = "ild", .help = "the difference in level, in dB"},
                        {.name = "coherence", .help = "how alike the ears are, up to 1"}},
            .parameters = {framing_time("window_ms", "The length of the Hann window.", "20"),
                           framing_time("hop_ms", "From one window to the next.", "10"),
                           {.name = "max_delay_ms",
                            .help = "The largest difference in time that is looked for.",
                            .default_value = "1.1",
                            .range = {0, 100},
                            .unit = "ms"}},
            .refuses_levels = true};
  }

  explicit BinauralCuesNode(Setup& setup) : framing_(setup), cues_(design_cues(setup, framing_)) {}

  std::uint64_t length(std::uint64_t input_frames) const {
    return framing_.count(input_frames, framing_.window());
  }

  void process(const Block& block) {
    const std::size_t bands = cues_.bands;
    const auto first = static_cast<std::uint64_t>(block.time());
    std::uint32_t written = 0;
    for (std::size_t done = 0; done < block.frames();) {
      const std::uint64_t closing = framing_.start_of(measured_) + framing_.window() - first;
      const std::size_t frames = std::min<std::uint64_t>(closing, block.frames()) - done;
      cues_.add(block.input(0, 0).subspan(done * bands, frames * bands),
                block.input(0, 1).subspan(done * bands, frames * bands));
      done += frames;
      if (done < closing) break;
      const std::size_t row = written++ * bands;
      cues_.measure({&block.output(0)[row], &block.output(1)[row], &block.output(2)[row]});
      ++measured_;
    }
    for (const std::uint32_t port : {0U, 1U, 2U}) block.set_output_frames(written, port);
  }

 private:
  Framing framing_;
  dsp::BinauralCues cues_;
  std::uint64_t measured_ = 0;
};

}  // namespace

const earflow_node_type* binaural_cues_type() { return node_type<BinauralCuesNode>(); }

}  // namespace earflow::nodes
