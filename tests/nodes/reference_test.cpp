// Comparisons with the results of programs that this project did not write. Without those results
// CTest reports this whole file as skipped, so it holds no other case.
#include <cstdlib>
#include <sstream>

#include "support/after_bank.hpp"
#include "support/test.hpp"

namespace {

std::string reference_path(const std::string& name) {
  const char* folder = std::getenv("EARFLOW_REFERENCE_DIR");
  return folder != nullptr && *folder != '\0' ? folder + ("/" + name) : "";
}

bool have_reference() {
  if (!reference_path("").empty()) return true;
  MESSAGE("skipped: EARFLOW_REFERENCE_DIR is not set");
  return false;
}

Audio toolbox_bank(const std::string& stem, const std::string& method, const Audio& input) {
  std::istringstream lines(read_file(stem + "_frequencies.txt"));
  std::string centres;
  for (std::string hz; lines >> hz;) centres += hz + ", ";
  return through(
      fmt::format("type: gammatone_bank, method: {}, frequencies: [{}]", method, centres), input);
}

double worst_band_error(const Audio& actual, const Audio& expected) {
  REQUIRE(actual.bands == expected.bands);
  double worst = -HUGE_VAL;
  for (std::size_t band = 0; band < expected.bands; ++band) {
    const double error = error_db(actual.band(band), expected.band(band));
    if (!(error <= worst)) worst = error;
  }
  return worst;
}

}  // namespace

TEST_CASE("the gammatone bank matches the Auditory Toolbox in every band") {
  if (!have_reference()) return;
  on_every_instruction_set([](const std::string& name) {
    for (const std::string rate : {"22050", "88200", "160000"}) {
      INFO(name, " at ", rate, " Hz");
      const std::string stem = reference_path("gammatone_" + rate);
      const Audio input = read_audio(stem + ".wav");
      const Audio expected = read_npy(stem + ".npy");
      CHECK(worst_band_error(toolbox_bank(stem, "holdsworth", input), expected) < -80);

      Audio slaney = toolbox_bank(stem, "slaney", input);
      CHECK(error_db(slaney.samples, expected.samples) < -120);
      // The inputs are float64. In a band that they hardly excite, rounding them to float32 alone
      // costs up to -101 dB, so for single bands what was rounded off is filtered and added back.
      Audio rounded_off = input;
      for (double& x : rounded_off.samples) x -= static_cast<float>(x);
      const Audio rest = toolbox_bank(stem, "slaney", rounded_off);
      for (std::size_t i = 0; i < rest.samples.size(); ++i) slaney.samples[i] += rest.samples[i];
      CHECK(worst_band_error(slaney, expected) < -120);
    }
  });
}

TEST_CASE("carfac matches the NumPy model of google/carfac, on every instruction set") {
  if (!have_reference()) return;
  on_every_instruction_set([](const std::string& name) {
    for (const std::string model : {"two_cap_16000", "two_cap_22050", "one_cap_48000"}) {
      INFO(name, ", ", model);
      const std::string stem = reference_path("carfac_" + model);
      const std::vector<Audio> out =
          run_all(R"(
nodes: {in: {type: source}, ear: {type: carfac}, nap: {type: sink}, bm: {type: sink}}
connections: [in -> ear -> nap, ear.bm -> bm])",
                  {read_audio(stem + ".wav")},
                  {.block = 61, .set = {"ear.hair_cell=" + model.substr(0, 7)}});
      CHECK(error_db(out[0].samples, read_npy(stem + "_nap.npy").samples) < -60);
      CHECK(error_db(out[1].samples, read_npy(stem + "_bm.npy").samples) < -60);
    }
  });
}

TEST_CASE("the nodes and graphs match Clarity, librosa, the AMT and Two!Ears") {
  if (!have_reference()) return;
  on_every_instruction_set([](const std::string& name) {
    INFO(name);
    const Audio speech = read_audio(reference_path("speech_16000.wav"));
    const auto error = [](const Series& ours, const std::string& theirs) {
      return error_db(ours, read_npy(reference_path(theirs + ".npy")).samples);
    };
    CHECK(error(through(compressor, speech).samples, "compressor") < -70);
    CHECK(error(run(shipped("pcen"), speech).samples, "pcen") < -70);
    const Audio hair_cell = run(chain({rectifier, smoother}), speech);
    CHECK(error(hair_cell.samples, "hair_cell") < -70);
    const Audio adapted = through("type: adaptation", hair_cell);
    CHECK(error(adapted.samples, "adaptation") < -70);
    CHECK(error(through("type: modulation_bank", adapted).samples, "modulation") < -70);

    Audio model = run(shipped("dau1997"), speech);
    REQUIRE(model.frequencies[12] == Near{1000, 0.01});
    Series band;
    for (std::size_t i = 0; i < 9 * model.frames(); ++i) band.push_back(model.at(i / 9, i % 9, 12));
    CHECK(error(band, "dau1997_1000hz") < -55);

    const std::vector<Audio> cues =
        run_all(cue_graph, {read_audio(reference_path("binaural_16000.wav"))});
    CHECK(error(cues[0].samples, "binaural_itd") < -70);
    CHECK(error(cues[1].samples, "binaural_ild") < -70);
    CHECK(error(cues[2].samples, "binaural_coherence") < -70);
  });
}
