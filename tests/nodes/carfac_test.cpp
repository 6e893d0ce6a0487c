#include "runner/runner.hpp"
#include "support/test.hpp"

namespace {

/// The membrane's level in dB, in the band where a faint tone of 1 kHz peaks.
double level_at_place(double amplitude, const std::vector<std::string>& set = {}) {
  const auto levels = [](double size, const std::vector<std::string>& values) {
    const Audio bm =
        run("nodes: {in: {type: source}, ear: {type: carfac}, out: {type: sink}}\nconnections: [in "
            "-> ear.bm -> out]",
            sine(1000, 8000, 16000, size), {.set = values});
    Series all;
    for (std::size_t band = 0; band < bm.bands; ++band)
      all.push_back(db(rms(slice(bm.band(band), 6400, 1600))));
    return all;
  };
  return levels(amplitude, set)[top(levels(1e-4, {}))];
}

}  // namespace

TEST_CASE(
    "carfac has 65, 71 and 84 bands at 16, 22.05 and 48 kHz, ascending to 0.425 of the rate") {
  for (const auto& [rate, bands] : {std::pair{16000.0, 65}, {22050, 71}, {48000, 84}}) {
    const Series poles = run(shipped("carfac"), noise(0, 1, rate)).frequencies;
    CHECK(poles.size() == bands);
    CHECK(poles.back() == 0.425 * rate);
  }
}

TEST_CASE(
    "a tone 40 dB louder comes out far less than 40 dB louder, unless the model is made linear") {
  CHECK(level_at_place(0.1) - level_at_place(0.001) < 20);
  const std::vector<std::string> linear{"ear.agc=false", "ear.velocity_scale=0"};
  CHECK(level_at_place(0.1, linear) - level_at_place(0.001, linear) == Near{40, 0.01});
}

TEST_CASE("damaged outer hair cells lose faint sounds, where they are damaged") {
  CHECK(level_at_place(1e-4, {"ear.ohc_health=0"}) < level_at_place(1e-4) - 25);
  std::string apex_only = "ear.ohc_health=[";
  for (int band = 0; band < 65; ++band) apex_only += band < 10 ? "0," : "1,";
  CHECK(level_at_place(1e-4, {apex_only + "]"}) == Near{level_at_place(1e-4), 0.01});
  CHECK(errors(chain({"type: carfac, ohc_health: [1, 0]"})) == Has{"2 values for 84 bands"});
}

TEST_CASE("settings whose gain is too high to be of use get a warning") {
  CHECK(warnings(chain({"type: carfac, erb_step: 0.1"})) == Has{"faintest sound is loud"});
  CHECK(warnings(chain({"type: carfac, erb_step: 0.3, min_zeta: 0.02"})) == Has{"multiply up to"});
  CHECK(warnings(chain({"type: carfac, erb_step: 0.4"})).empty());
}

TEST_CASE("dampings in the wrong order are an error that gives both") {
  CHECK(errors(chain({"type: carfac, max_zeta: 0.05"})) ==
        Has{"min_zeta, 0.1, must not be above max_zeta, 0.05"});
}

TEST_CASE("half_wave is the membrane's motion, clamped") {
  const std::vector<Audio> out = run_all(R"(
nodes: {in: {type: source}, ear: {type: carfac, hair_cell: half_wave}, nap: {type: sink}, bm: {type: sink}}
connections: [in -> ear -> nap, ear.bm -> bm])",
                                         {noise(500)});
  Series expected = out[1].samples;
  for (double& x : expected) x = std::clamp(x, 0.0, 2.0);
  CHECK(peak_of(expected) == 2);
  CHECK(out[0].samples == expected);
}

TEST_CASE("it stays finite through a minute of noise at full scale") {
  for (const double rate : {8000, 48000}) {
    Runner runner(plan(fmt::format("nodes: {{in: {{type: generator, wave: noise, seconds: {}, "
                                   "rate: {}}}, ear: {{type: carfac}}, "
                                   "out: {{type: sink}}}}\nconnections: [in -> ear -> out]",
                                   slowed_down() ? 1 : 60, rate)),
                  {.discarded = {true}});
    const float peak = runner.run({{}, {nullptr}}).sinks[0].peak;
    CHECK((peak > 0.5 && peak < 100));
  }
}

TEST_CASE("every instruction set gives the same, however many vectors the sections fill") {
  // 4 to 164 sections. The short agc_ms needs five taps, and more than one pass.
  for (const std::string settings :
       {"erb_step: 4, low: 1000", "erb_step: 2, hair_cell: one_cap", "erb_step: 1, agc_ms: 0.5",
        "erb_step: 0.6, hair_cell: half_wave", "erb_step: 0.35", "erb_step: 0.3, agc_ms: 5",
        "erb_step: 0.2, min_zeta: 0.3, ohc_health: 0.7"}) {
    std::vector<Audio> first;
    on_every_instruction_set([&](const std::string& name) {
      INFO(name, ", ", settings);
      const std::vector<Audio> out =
          run_all("nodes: {in: {type: source}, ear: {type: carfac, " + settings +
                      "}, nap: {type: sink}, bm: {type: sink}}\n"
                      "connections: [in -> ear -> nap, ear.bm -> bm]",
                  {noise(400, 2, 16000)}, {.block = 37});
      if (first.empty()) first = out;
      CHECK(rms(out[0].samples) > 0.01);
      CHECK(error_db(out[0].samples, first[0].samples) < -80);
      CHECK(error_db(out[1].samples, first[1].samples) < -80);
    });
  }
}
