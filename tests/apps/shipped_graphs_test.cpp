#include <set>

#include "graph/source_text.hpp"
#include "support/test.hpp"

TEST_CASE("every shipped graph runs at the usual rates, the same on any number of threads") {
  const std::set<std::string> need_16_khz{"binaural_cues",     "dau1997", "envelope",
                                          "equalizer_classic", "vocoder", "noise_vocoder",
                                          "tone_vocoder"};
  for (const std::string& name : shipped_graph_names()) {
    for (const double rate : {8000, 16000, 44100, 48000, 96000}) {
      if ((need_16_khz.contains(name) && rate == 8000) || (slowed_down() && rate != 16000))
        continue;
      for (const std::size_t channels : {1, 2}) {
        if (name == "binaural_cues" && channels == 1) continue;
        INFO(name, " at ", rate, " Hz on ", channels);
        const bool has_two = name == "ratio_mask" || name == "mix_at_snr" || is_score(name);
        const double frames = is_score(name) ? 0.6 * rate : 9000;
        const std::vector<Audio> input(has_two ? 2 : 1, noise(std::size_t(frames), channels, rate));
        const Audio output = run_all(shipped(name), input).back();
        CHECK(output.frames() ==
              Near{std::max(frames / rate * output.rate, 1.0), 0.03 * output.rate});
        CHECK(peak_of(output.samples) > 0.01);
        CHECK(run_all(shipped(name), input, {.threads = 4}).back().samples == output.samples);
      }
    }
  }
}

TEST_CASE("one that cannot says what to change, and that works") {
  CHECK(errors(shipped("equalizer_classic"), {{8000}}) ==
        Has{"put a node {type: resample, rate: 16000} before this one"});
  CHECK(run(chain({"type: resample, rate: 16000", "type: graph, file: equalizer_classic"}),
            noise(800, 1, 8000))
            .frames() == 1600);
}
