#include "support/test.hpp"

namespace {

std::vector<Series> response_table(const Folder& here, const std::string& arguments) {
  const Outcome outcome = shell(here, "earflow response -o r.csv " + arguments);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  return read_csv(here / "r.csv");
}

}  // namespace

TEST_CASE("a gain and a delay have their magnitude and phase, and latency is taken out") {
  const Folder here;
  write_file(here / "g.yaml",
             chain({"type: gain, db: -6", "type: delay, ms: 10", "type: late, frames: 99"}));
  const std::string graph = "g.yaml --plugin-path " + build_path("tests/plugins");
  for (const std::string how : {"", " --sweep"}) {
    const std::vector<Series> rows = response_table(here, graph + how);
    CHECK(read_file(here / "r.csv")
              .starts_with("frequency_hz,out_ch0_magnitude_db,out_ch0_phase_deg\n"));
    CHECK(rows.front()[0] == Near{20, 0.5});
    CHECK(rows.back()[0] == Near{20000, 0.5});
    for (std::size_t i = 0; i < rows.size(); i += 50) {
      CHECK(rows[i][1] == Near{-6, 1e-3});
      CHECK(rows[i][2] == Near{-360 * rows[i][0] * 0.01, 0.01});
    }
    const std::vector<Series> samples = response_table(here, graph + how + " --show impulse");
    CHECK(samples[99 + 480][0] == 0.01);
    CHECK(samples[99 + 480][1] == Near{0.5012, 1e-3});
  }
}

TEST_CASE("the impulse and the sweep give the cascade the same response") {
  const Folder here;
  const std::string arguments = "car --bands 0,25,50-51,99 --show magnitude";
  const std::vector<Series> by_impulse = response_table(here, arguments);
  const std::vector<Series> by_sweep = response_table(here, arguments + " --sweep");
  REQUIRE(by_impulse[0].size() == 6);
  REQUIRE(by_impulse.size() == by_sweep.size());
  double worst = 0;
  for (std::size_t i = 0; i < by_impulse.size(); ++i) {
    for (std::size_t column = 0; column < 6; ++column) {
      if (by_impulse[i][column] > -20)
        worst = std::max(worst, std::abs(by_impulse[i][column] - by_sweep[i][column]));
    }
  }
  CHECK(worst < 0.05);
}

TEST_CASE("the figure is well-formed, overlays the sinks, and keeps the user's text as text") {
  const Folder here;
  CHECK(
      shell(here,
            "earflow response warp_comparison --title '<b> & c' -o r.svg && xmllint --noout r.svg")
          .status == 0);
  const std::string svg = read_file(here / "r.svg");
  for (const char* text : {">&lt;b&gt; &amp; c<", ">original<", ">prony<", ">warped<",
                           ">Magnitude (dB)<", ">Phase (degrees)<", ">Time (ms)<", ">10k<"}) {
    CHECK(svg.find(text) != std::string::npos);
  }
}

TEST_CASE("a response that cannot be given says why") {
  CHECK(shell({}, "earflow response car -o r.png").err == Has{"as .svg or .csv"});
  CHECK(shell({}, "earflow response car -o r.svg --bands 100").err == Has{"there is no band 100"});
  CHECK(shell({}, "earflow response car -o r.svg --bands x").status == 2);
  CHECK(shell({}, "earflow response car -o r.svg --set in.type=generator").err == Has{"no source"});
}

TEST_CASE("an impulse response that is written as .wav makes a convolver do what the graph does") {
  const Folder here;
  const std::string graph =
      chain({"type: biquad, hz: 50, q: 8, db: 20", "type: select, channels: [0, 0]",
             "type: matrix, gains: [[1, 1], [0, -1]]"});
  write_file(here / "g.yaml", graph);
  REQUIRE(shell(here, "earflow response g.yaml --rate 16000 -o h.wav").err == "");
  const Audio input = noise(9000, 1, 16000);
  CHECK(error_db(through("type: convolver, file: " + here / "h.wav", input).samples,
                 run(graph, input).samples) < -100);

  write_file(here / "cross.yaml", chain({"type: matrix, gains: [[0.7, 0.3], [0.3, 0.7]]"}));
  CHECK(shell(here, "earflow response cross.yaml --channels 2 -o x.wav").err ==
        Has{"mixes channels"});
  CHECK(shell(here, "earflow response equalizer --channels 2 -o x.wav").err.find("mixes") ==
        std::string::npos);

  CHECK(shell(here, "earflow response resynthesis -o late.wav").err == Has{"its frame 192"});
  CHECK(top(read_audio(here / "late.wav").samples) == 192);
  CHECK(shell(here, "earflow response g.yaml -o h.wav --show phase").err ==
        Has{"only the impulse"});
}

TEST_CASE("a long delay has its true phase") {
  const Folder here;
  for (const int ms : {700, 1400, 5000}) {
    write_file(here / "g.yaml", chain({fmt::format("type: delay, ms: {}", ms)}));
    const std::vector<Series> rows = response_table(here, "g.yaml --rate 16000");
    CHECK((rows[0][2] - rows.back()[2]) / (rows.back()[0] - rows[0][0]) / 0.36 ==
          Near{1.0 * ms, 0.01});
  }
}

TEST_CASE("a graph whose response means little gets a warning that says why") {
  const Folder here;
  const auto said = [&](const std::string& graph) {
    return shell(here, "earflow response --rate 16000 -o r.csv " + graph).err;
  };
  write_file(here / "hum.yaml", R"(
nodes: {in: {type: source}, hum: {type: generator}, mix: {type: sum}, out: {type: sink}}
connections: [in -> mix -> out, hum -> mix])");
  write_file(here / "wobble.yaml", chain({"type: tremolo"}));
  CHECK(said("carfac --bands 30") == Has{"not linear"});
  CHECK(said("hum.yaml") ==
        Has{"sounds without any input, and that sound is mixed into the curves; take out 'hum'"});
  CHECK(said("wobble.yaml --plugin-path " + build_path("tests/tremolo.so")) ==
        Has{"varies in time"});
  // A linear predictor of one tap. It has learnt nothing from a lone impulse, of any size.
  write_file(here / "adaptive.yaml", R"(
nodes:
  in:      {type: source}
  before:  {type: delay, frames: 1}
  product: {type: formula, expr: x * y}
  square:  {type: formula, expr: x^2}
  cross:   &mean {type: follower, attack_ms: 100, release_ms: 100}
  power:   *mean
  weight:  {type: formula, expr: x / (y + 1e-20)}
  error:   {type: formula, expr: x - y * z}
  out:     {type: sink}
connections:
  - in -> error -> out
  - in -> before -> error.y
  - in -> product -> cross -> weight -> error.z
  - before -> product.y
  - in -> square -> power -> weight.y)");
  for (const std::string how : {"", " --sweep"})
    CHECK(said("adaptive.yaml" + how) == Has{"not linear: it adapts to a sound that goes on"});
  for (const std::string linear :
       {"resynthesis", "aligned_gammatone --bands 0,30", "hearing_aid --amplitude 0.01",
        "hrtf --sweep", "car --bands 0,50 --sweep", "equalizer_classic"})
    CHECK(said(linear).find("the graph") == std::string::npos);
}
