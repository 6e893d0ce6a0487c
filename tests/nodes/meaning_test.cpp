// A signal says what it is.
#include "base/formats.hpp"
#include "base/text.hpp"
#include "figures/column_pool.hpp"
#include "graph/source_text.hpp"
#include "support/with_input.hpp"

namespace {

using Labels = std::vector<std::string>;

Format format_after(const std::vector<std::string>& nodes) {
  return plan(chain(nodes), {{16000, 2}}).sink_signal(0).format;
}

std::string meaning_after(const std::vector<std::string>& nodes) {
  const Format format = format_after(nodes);
  return kind_name(format) + (format.unit.empty() ? "" : " in " + format.unit);
}

}  // namespace

TEST_CASE("kinds and units pass through the nodes that do not change them") {
  const std::string powers = "type: frame_energy, scale: power";
  CHECK(meaning_after({"type: gammatone_bank"}) == "amplitude");
  CHECK(meaning_after({"type: frame_energy"}) == "level in dB");
  CHECK(meaning_after({powers, "type: delay, ms: 10", "type: resample, rate: 50",
                       "type: select, channels: [1]"}) == "power");
  CHECK(meaning_after({powers, "type: formula, expr: sqrt(x)"}) == "amplitude");
  CHECK(meaning_after({"type: formula, expr: x ^ 2"}) == "power");
  CHECK(meaning_after({"type: formula, expr: x, unit: Pa", "type: gain"}) == "amplitude in Pa");
  CHECK(meaning_after({"type: frame_energy", "type: formula, expr: x + 100, unit: dB SPL",
                       "type: follower"}) == "level in dB SPL");
  CHECK(meaning_after({"type: formula, expr: x > 0.1"}) == "plain");
  CHECK(meaning_after({"type: formula, expr: x * (x > 0.1)"}) == "amplitude");
  CHECK(meaning_after({"type: formula, expr: x / (abs(x) + 1e-9)"}) == "amplitude");
  CHECK(meaning_after({powers, "type: formula, expr: x / (x + 1)"}) == "plain");
  CHECK(meaning_after({powers, "type: formula, expr: 10 * log10(x), kind: level"}) ==
        "level in dB");
  CHECK(warnings(chain({powers, "type: gain"})) ==
        Has{"gets powers and takes them for amplitudes"});
  const Plan cues = plan(shipped("binaural_cues"), {{16000, 2}});
  for (std::size_t sink = 0; sink < 3; ++sink) {
    CHECK(cues.sink_signal(sink).format.kind == SignalKind::plain);
    CHECK(cues.sink_signal(sink).format.unit == Labels{"ms", "dB", ""}[sink]);
  }
  CHECK(plan(shipped("ratio_mask")).sink_signal(0).format.kind == SignalKind::plain);
}

TEST_CASE("a mask that is made of levels is not taken for levels in silence") {
  const auto said = [](const std::string& keys) {
    return warnings(chain({"type: frame_energy", "type: formula, " + keys}));
  };
  CHECK(said("expr: x > -50") == Has{"add 'kind: plain'"});
  CHECK(said("expr: 'if(x > -50, 1, 0)'") == Has{"add 'kind: plain'"});
  CHECK(said("expr: x > -50, kind: plain").empty());
  CHECK(said("expr: 'if(x > -50, x, -200)'").empty());
}

TEST_CASE("dB that are multiplied, and kinds or units that are mixed, get a warning") {
  const std::string in_db = "type: formula, expr: 20 * log10(abs(x) + 1e-9), unit: dB";
  CHECK(warnings(chain({in_db, "type: gain"})) == Has{"in dB that are not marked as levels"});
  CHECK(warnings(chain({in_db + ", kind: level", "type: gain"})).empty());

  const auto joined = [](const char* type, const char* first, const char* second) {
    return warnings(fmt::format(R"(
nodes:
  in:   {{type: source}}
  one:  {{type: formula, expr: x, {}}}
  two:  {{type: formula, expr: x, {}}}
  join: {{type: {}}}
  out:  {{type: sink}}
connections: [in -> one -> join -> out, in -> two -> join])",
                                first, second, type));
  };
  for (const char* type : {"sum", "merge"}) {
    CHECK(joined(type, "unit: ms", "unit: dB") == Has{"joins values in ms with values in dB"});
    CHECK(joined(type, "kind: amplitude", "kind: power") ==
          Has{"only some of its inputs are powers"});
    CHECK(joined(type, "unit: Pa", "kind: amplitude").empty());
  }
}

TEST_CASE("labels follow their channels and bands") {
  CHECK(format_after({"type: gain", "type: select, channels: [1, 0, 1]"}).channel_labels ==
        Labels{"right", "left", "right"});
  CHECK(format_after({"type: downmix"}).channel_labels.empty());
  CHECK(format_after(
            {"type: gammatone_bank", "type: dct", "type: select, bands: [1, 3]", "type: gain"})
            .band_labels == Labels{"c1", "c3"});
  const Labels dau = plan(shipped("dau1997"), {{16000, 2}}).sink_signal(0).format.channel_labels;
  REQUIRE(dau.size() == 24);
  CHECK(dau[3] == "left, 16.7 Hz");
  CHECK(dau[15] == "right, 16.7 Hz");
}

TEST_CASE("a picture shows one level for a sound's amplitudes, powers and dB") {
  for (const char* scale : {"rms", "power", "db"}) {
    const std::string node = fmt::format("type: frame_energy, scale: {}", scale);
    const Audio out = through(node, {16000, 2, 1, Series(16000, 0.1)});
    ColumnPool pool(format_after({node}));
    pool.add(std::vector<float>(out.samples.begin(), out.samples.end()));
    CHECK(pool.picture("").values.at(0) == Near{-20, 1e-3});
    CHECK(pool.picture("").value_label() == "Level (dB)");
  }
  ColumnPool delays(format_after({"type: formula, expr: x, kind: plain, unit: ms"}));
  delays.add(std::array{0.5F, 0.25F});
  CHECK(delays.picture("").values == std::vector{0.5F, 0.25F});
  CHECK(delays.picture("").value_label() == "Value (ms)");
}

TEST_CASE("silence is at the bottom of a picture's scale, and a line is not cut off") {
  const Format bands{100, 1, 2};
  CHECK(Cochleagram{bands, 1, 1, true, {-200, -200}}.range() == std::pair(-200.0, -100.0));
  CHECK(Cochleagram{bands, 1, 1, true, {-200, -50}}.range() == std::pair(-70.0, -50.0));
  CHECK(Cochleagram{bands, 1, 1, true, {-60, -60}}.range() == std::pair(-60.0, 40.0));
  std::vector<float> dip(100, 0);
  dip[50] = -40;
  CHECK(Cochleagram{{100}, 1, 1, true, dip}.range() == std::pair(-40.0, 0.0));
}

TEST_CASE("a .npz file keeps the meaning, and a CSV file its released header") {
  const WithInput here;
  write_file(here / "g.yaml",
             chain({"type: gammatone_bank", "type: frame_energy", "type: dct, coefficients: 2",
                    "type: formula, expr: x, kind: power, unit: µ²"}));
  write_file(here / "pass.yaml", chain({}));
  here.make("earflow run g.yaml -i in.wav -o a.npz && earflow run pass.yaml -i a.npz -o a.csv");
  const std::string shown = here("earflow inspect pass.yaml -i a.npz").out;
  CHECK(shown == Has{"2 bands, powers in µ²"});
  CHECK(shown == Has{"c0; c1"});
  CHECK(read_file(here / "a.csv").starts_with("time_s,ch0_band0,ch0_band1"));
}

TEST_CASE(
    "each shipped graph keeps the ears' labels, and a unit of sound where its output is sound") {
  Format pascals{16000, 2};
  pascals.unit = "Pa";
  for (const std::string& name : shipped_graph_names()) {
    INFO(name);
    const Format out = plan(shipped(name), {pascals, pascals}).sink_signal(0).format;
    if (out.channels == 2) CHECK(out.channel_labels == Labels{"left", "right"});
    if (contains_any(name, {"gammatone", "equalizer", "resynthesis", "hrtf", "hearing_aid"}) ||
        name == "car")
      CHECK(out.unit == "Pa");
    if (contains_any(name, {"carfac", "gfcc", "pcen", "mask", "dau"})) CHECK(out.unit != "Pa");
  }
}

TEST_CASE("with kind auto, the whole formula says whether its output is levels") {
  const auto gives_levels = [](const std::string& expression) {
    return format_after({"type: frame_energy", "type: formula, kind: auto, expr: " + expression})
        .decibels;
  };
  for (const char* level : {"x + 3", "'max(x, -60) / 2'", "'if(x > -50, x, -200)'", "(x > 0) * x"})
    CHECK(gives_levels(level));
  for (const char* other : {"x > -50", "10 ^ (x / 20)", "'if(x > -50, 1, 0)'", "x / x", "abs(x)"})
    CHECK(!gives_levels(other));
}
