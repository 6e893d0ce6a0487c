// data/released and data/released_2 hold what the first two releases shipped and made. They must
// never be edited.
#include "base/text.hpp"
#include "support/test.hpp"
#include "system/installation.hpp"

namespace {

/// What that release made of a chirp, at the graph's last sink.
struct Released {
  const char* name;
  std::size_t frames, channels, bands;
  double rms;
  double fingerprint;  ///< The product with a fixed pattern, over the output's own norm.
};

const std::vector<Released> first_release{
    {"aligned_gammatone", 8000, 1, 64, 0.03092248, 0.1444482},
    {"car", 8000, 1, 100, 11.96954, 0.9482215},
    {"carfac", 8000, 1, 65, 0.741951, 0.2306519},
    {"carfac_cochleagram", 48, 1, 65, 27.78395, 0.2106499},
    {"cochleagram", 48, 1, 64, 86.88925, -0.1917419},
    {"equalizer", 8000, 1, 1, 0.1721518, 1.4974},
    {"equalizer_classic", 8000, 1, 1, 0.1223413, -0.4507732},
    {"gammatone", 8000, 1, 64, 0.03090301, 0.5828418},
    {"hrtf", 8000, 2, 1, 0.3272949, -0.1390844},
    {"resynthesis", 8000, 1, 1, 0.171753, 1.504102},
    {"subband_gain", 8000, 1, 1, 0.05664629, 0.1761242},
    {"warp_comparison", 8000, 1, 1, 0.3896396, 0.185672},
};

const std::vector<Released> second_release{
    {"aligned_gammatone", 8000, 1, 64, 0.03092248, 0.1444482},
    {"binaural_cues", 49, 1, 32, 0.6132159, -0.02217383},
    {"car", 8000, 1, 100, 11.96954, 0.9482349},
    {"carfac", 8000, 1, 65, 0.7419508, 0.2306404},
    {"carfac_cochleagram", 48, 1, 65, 27.78369, 0.2105543},
    {"cochleagram", 48, 1, 64, 86.88925, -0.1917419},
    {"dau1997", 8000, 12, 30, 111.2873, 0.4335503},
    {"envelope", 32, 1, 1, 0.8322241, 4.996603},
    {"equalizer", 8000, 1, 1, 0.1721518, 1.4974},
    {"equalizer_classic", 8000, 1, 1, 0.1223413, -0.4507731},
    {"gammatone", 8000, 1, 64, 0.03090301, 0.5828418},
    {"gfcc", 48, 1, 13, 0.3603614, 0.6137202},
    {"hearing_aid", 8000, 1, 1, 0.8732975, 1.690022},
    {"hearing_loss", 8000, 1, 1, 0.04483517, 0.8305833},
    {"hrtf", 8000, 2, 1, 0.3272949, -0.1390844},
    {"pcen", 48, 1, 64, 1.974463, 1.223307},
    {"ratio_mask", 8000, 1, 1, 0.1699142, 1.531471},
    {"resynthesis", 8000, 1, 1, 0.171753, 1.504102},
    {"subband_gain", 8000, 1, 1, 0.05664629, 0.1761242},
    {"vocoder", 8000, 1, 1, 0.1708911, -0.9206901},
    {"warp_comparison", 8000, 1, 1, 0.3896396, 0.185672},
};

Audio chirp_of(const std::function<double(double)>& phase) {
  Audio chirp{16000};
  for (double k = 0; k < 8000; ++k)
    chirp.samples.push_back(std::round(8000 * std::sin(phase(k))) / 32768);
  return chirp;
}

/// Both the file of that time and today's graph of its name must give it.
void check_release(const std::string& folder, const std::vector<Released>& release) {
  REQUIRE(files_in(source_path(folder), ".yaml").size() == release.size());
  const Audio rising = chirp_of([](double k) { return k * k * 1e-4; });
  const Audio falling = chirp_of([](double k) { return (8000 - k) * (8000 - k) * 1.3e-4; });
  Audio both{16000, 2};
  for (std::size_t k = 0; k < 8000; ++k)
    both.samples.insert(both.samples.end(), {rising.samples[k], falling.samples[k]});

  for (const Released& then : release) {
    const std::string name = then.name;
    INFO(name);
    std::string graph = read_file(source_path(fmt::format("{}/{}.yaml", folder, name)));
    const std::string kemar = "@EARFLOW_KEMAR@";  // As the build fills it in.
    if (const std::size_t at = graph.find(kemar); at != std::string::npos)
      graph.replace(at, kemar.size(), kemar_path());
    std::vector<Audio> inputs{name == "binaural_cues" ? both : rising};
    if (name == "ratio_mask") inputs.push_back(falling);
    // Two results of hearing_aid were wrong. Today's graph compresses, and a curve is now also read
    // at 1500 and 3000 Hz. The stored file with its audiogram as a list has neither change.
    const bool is_corrected = name == "hearing_aid";
    const How how{.set = is_corrected
                             ? std::vector<std::string>{"fit.audiogram=[20, 25, 35, 45, 55, 60]"}
                             : std::vector<std::string>{}};
    for (const std::string& yaml :
         is_corrected ? std::vector{graph} : std::vector{graph, shipped(name)}) {
      const Audio out = run_all(yaml, inputs, how).back();
      CHECK(std::vector{out.frames(), out.channels, out.bands} ==
            std::vector{then.frames, then.channels, then.bands});
      CHECK(rms(out.samples) == Near{then.rms, 1e-4 * then.rms});
      double product = 0;
      for (std::size_t i = 0; i < out.samples.size(); ++i)
        product += out.samples[i] * std::cos(1e-3 * i * i);
      CHECK(product / then.rms / std::sqrt(out.samples.size()) == Near{then.fingerprint, 1e-3});
    }
    const std::vector<std::string> kept =
        names_of(plan(graph, {{16000, 2}, {16000, 2}}).graph().nodes);
    std::vector<std::string> today =
        names_of(plan(shipped(name), {{16000, 2}, {16000, 2}}).graph().nodes);
    if (is_corrected)
      std::erase_if(today,
                    [&](const std::string& node) { return std::ranges::count(kept, node) == 0; });
    CHECK(today == kept);
  }
}

}  // namespace

TEST_CASE("the graph files of the first release give what they gave then") {
  check_release("tests/data/released", first_release);
}

TEST_CASE("the graph files of the second release give what they gave then") {
  check_release("tests/data/released_2", second_release);
}

TEST_CASE("a .npz file of the second release is read whole, and written again as it was") {
  const Folder here;
  const std::string stored = source_path("tests/data/released_2/cochleagram.npz");
  write_file(here / "g.yaml", chain({}));
  CHECK(shell(here, "earflow run g.yaml -o again.npz -i " + stored).err ==
        Has{"20 Hz, 1 channel, 8 bands from 50 to 7200 Hz, levels in dB"});
  CHECK(read_file(here / "again.npz") == read_file(stored));
}
