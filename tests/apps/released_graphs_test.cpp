// data/released holds the graph files of the first release, which must never be edited.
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

}  // namespace

TEST_CASE("the graph files of the first release give what they gave then") {
  REQUIRE(files_in(source_path("tests/data/released"), ".yaml").size() == first_release.size());
  Audio chirp{16000};
  for (double k = 0; k < 8000; ++k)
    chirp.samples.push_back(std::round(8000 * std::sin(k * k * 1e-4)) / 32768);

  for (const Released& then : first_release) {
    const std::string name = then.name;
    INFO(name);
    std::string graph = read_file(source_path("tests/data/released/" + name + ".yaml"));
    const std::string kemar = "@EARFLOW_KEMAR@";  // As the build fills it in.
    if (const std::size_t at = graph.find(kemar); at != std::string::npos)
      graph.replace(at, kemar.size(), kemar_path());
    for (const std::string& yaml : {graph, shipped(name)}) {
      const Audio out = run_all(yaml, {chirp}).back();
      CHECK(std::vector{out.frames(), out.channels, out.bands} ==
            std::vector{then.frames, then.channels, then.bands});
      CHECK(rms(out.samples) == Near{then.rms, 1e-4 * then.rms});
      double product = 0;
      for (std::size_t i = 0; i < out.samples.size(); ++i)
        product += out.samples[i] * std::cos(1e-3 * i * i);
      CHECK(product / then.rms / std::sqrt(out.samples.size()) == Near{then.fingerprint, 1e-3});
    }
  }
}
