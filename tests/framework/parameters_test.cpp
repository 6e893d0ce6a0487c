// A graph's own parameters.
#include <earflow/earflow.hpp>

#include "base/text.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/source_text.hpp"
#include "support/test.hpp"

namespace {

std::string with_parameters(const std::string& parameters, const std::vector<std::string>& nodes) {
  return "parameters: {" + parameters + "}\n" + chain(nodes);
}

double db_through(const std::string& graph, const std::vector<std::string>& set = {}) {
  return db(run(graph, {.samples = {1}}, {.set = set}).samples.at(0));
}

GraphParameter parameter_of(const std::string& graph, const std::string& name) {
  const Graph loaded = plan(graph).graph();
  return loaded.parameters.at(find_name(loaded.parameters, name).value());
}

}  // namespace

TEST_CASE("a parameter stands for a value of any kind, whole or inside a list or curve") {
  const Plan planned = plan(with_parameters(
      "n: 3, top: 2000, how: envelope, twice: yes, tilt: {250: 0, 4000: 6}, f: 'max(x, 0)', edge: "
      "500",
      {"type: gammatone_bank, frequencies: [100, $edge, $top], order: $n, oversample: $twice, "
       "output: $how",
       "type: gain, db: $tilt", "type: gain, db: {$edge: $n, $(2 * top): $(-n ^ 2)}",
       "type: formula, expr: $f"}));
  const auto value = [&](const char* name) {
    const Setting setting = planned.graph().setting(name).value();
    return argument_yaml(setting.parameter, setting.argument);
  };
  CHECK(value("n0.frequencies") == "[100, 500, 2000]");
  CHECK(value("n0.oversample") == "true");
  CHECK(value("n0.output") == "envelope");
  CHECK(value("n1.db") == "{250: 0, 4000: 6}");
  CHECK(value("n2.db") == "{500: 3, 4000: -9}");
  CHECK(value("n3.expr") == "\"max(x, 0)\"");
}

TEST_CASE("a value from outside replaces the default, and one for a node overrides the binding") {
  const std::string graph =
      with_parameters("amount: 2, twice: $(2 * amount)",
                      {"type: gain, db: $(1 + 3 * amount)", "type: gain, db: $twice"});
  CHECK(db_through(graph) == Near{11, 1e-4});
  CHECK(db_through(graph, {"amount=1"}) == Near{6, 1e-4});
  CHECK(db_through(graph, {"amount=1", "twice=0"}) == Near{4, 1e-4});
  CHECK(db_through(graph, {"amount=1", "n0.db=20"}) == Near{22, 1e-4});
  CHECK(db_through(graph, {"amount=1", "amount=null"}) == Near{11, 1e-4});
  CHECK(db_through(with_parameters("db: null", {"type: gain, db: $db"})) == 0);
  CHECK(errors(graph, {}, {.set = {"amout=1"}}) ==
        Has{"no parameter 'amout'; did you mean 'amount'?"});
  CHECK(errors(graph, {}, {.set = {"amount="}}) == Has{"the value is missing"});
  CHECK(db_through(graph, {"n0.db="}) == Near{4, 1e-4});
  CHECK(errors(chain({"type: gain"}), {}, {.set = {"db=1"}}) == Has{"write NODE.PARAM"});
}

TEST_CASE(
    "a dollar is special only in a file that has parameters, and never in a value from outside") {
  const auto file_of = [](const std::string& head, const std::string& file, const How& how = {}) {
    const std::string graph = head + "nodes: {in: {type: source}, out: {type: sink, file: '" +
                              file + "'}}\nconnections: [in -> out]";
    return plan(graph, {}, how).graph().nodes[1].text("file");
  };
  CHECK(file_of("", "/$a$$b") == "/$a$$b");
  CHECK(file_of("parameters: {}\n", "/$$a$$$$b") == "/$a$$b");
  CHECK(file_of("parameters: {a: x}\n", "$a", {.set = {"out.file=$a"}}) == "$a");
  CHECK(file_of("parameters: {a: x}\n", "$a", {.set = {"a=$$(1)"}}) == "$$(1)");
}

TEST_CASE("a parameter takes its description from what it feeds, unless it states one") {
  const std::string graph = with_parameters(
      "db: 0, hz: {default: 300, range: [80, 800], help: Mine}, both: 2, part: 500, worked: 1, "
      "kind: highpass",
      {"type: gain, db: $db", "type: filter, hz: [$hz], kind: $kind, order: $both",
       "type: gain, db: $both", "type: gammatone_bank, frequencies: [$part]",
       "type: gain, db: $(worked / 2)"});
  const GraphParameter level = parameter_of(graph, "db");
  CHECK((level.live && level.unit == "dB" && level.shape == Shape::per_band));
  CHECK(Series{level.range.maximum, level.control.maximum} == Series{300, 20});
  const GraphParameter hz = parameter_of(graph, "hz");
  CHECK((!hz.live && hz.unit == "Hz" && hz.help == "Mine"));
  CHECK(Series{hz.control.minimum, hz.control.maximum} == Series{80, 800});
  const GraphParameter both = parameter_of(graph, "both");
  CHECK((!both.live && both.kind == Kind::integer && both.shape == Shape::single));
  CHECK(names_of(both.uses) == std::vector<std::string>{"n1.order", "n2.db"});
  CHECK(parameter_of(graph, "part").shape == Shape::single);
  CHECK((parameter_of(graph, "worked").live && parameter_of(graph, "worked").unit.empty()));
  CHECK(parameter_of(graph, "kind").choices.size() > 2);
}

TEST_CASE("a number that feeds a parameter for lists is described as a number") {
  const auto takes = [](const std::string& value) {
    return allowed_values(
        parameter_of(with_parameters("hz: {range: [80, 800], default: " + value + "}",
                                     {"type: filter, hz: $hz"}),
                     "hz"));
  };
  CHECK(takes("300") == "a number from 80 to 800 Hz");
  CHECK(takes("[300]") == "a list of numbers from 80 to 800 Hz");
}

TEST_CASE("an error shows where the value was given, and each place that it went through") {
  const Folder here;
  write_file(here / "inner.yaml", with_parameters("level: 0", {"type: gain, db: $level"}));
  const std::string graph = with_parameters(
      "loud: 0", {"type: graph, file: " + here / "inner.yaml" + ",\n    level: $loud"});
  const std::string said = errors(graph, {}, {.set = {"loud=999"}});
  CHECK(said.starts_with("--set:1:6: error: db is 999, which is out of range"));
  CHECK(said == Has{"test.yaml:5:12: note: 'loud' is used here"});
  CHECK(said == Has{"inner.yaml:4:24: note: 'level' is used here"});
  CHECK(errors(graph, {}, {.set = {"n0.levle=1"}}) == Has{"the graph 'n0' has no parameter"});
  CHECK(errors(graph, {}, {.set = {"loud=[1, 2]"}}) == Has{"inner.yaml:4:24: note"});

  const std::string worked =
      errors(with_parameters("a: 1", {"type: gain, db: $(100 * a)"}), {}, {.set = {"a=4"}});
  CHECK(worked.starts_with("test.yaml:4:24: error: db is 400"));
  CHECK(worked == Has{"--set:1:3: note: 'a' is 4 here"});
}

TEST_CASE("mistakes with parameters are named") {
  for (const auto& [parameters, value, message] : std::vector<std::array<std::string, 3>>{
           {"level: 0", "$levle", "unknown parameter 'levle'; did you mean 'level'?"},
           {"level: 0", "$(2 * levle)", "did you mean 'level'?"},
           {"a: 0", "2 * $a", "write $(2 * name) for arithmetic"},
           {"a: 0", "a", "write $a for its value"},
           {"a: 0", "$($a * 2)", "a name needs no '$'"},
           {"a: 0", "$(a) + 1", "must be the whole value"},
           {"a: 0", "$(max(a, 1))", "put all of it in quotes"},
           {"a: 0", "$(1 / a)", "gives no finite number"},
           {"a: [1, 2]", "$(a)", "a must be a number for an expression, not a list"},
           {"a: {default: 9, range: [0, 1]}", "$a", "it must be a number from 0 to 1"},
           {"a: {default: 0, range: [1, 0]}", "$a", "the lower first"},
           {"a: {defualt: 0}", "$a", "did you mean 'default'?"},
           {"a: {default: 0, help: one, two}", "$a", "put text that has a comma in quotes"},
           {"a: {default: 0.5, kind: integer}", "$(a)", "must be a whole number"},
           {"a: {default: [1], frequencies: [1, 2]}", "$a", "give one for each of 1, 2 Hz"},
           {"a: $b, b: 0", "$a", "only the parameters above it"},
           {"a.b: 0", "0", "cannot name a parameter"},
           {"file: 0", "0", "cannot name a parameter"}}) {
    CHECK(errors(with_parameters(parameters, {"type: gain, db: " + value})) == Has{message});
  }
  std::string doubling = "p0: [1, 1]";
  for (int i = 1; i < 40; ++i) doubling += fmt::format(", p{0}: [$p{1}, $p{1}]", i, i - 1);
  CHECK(errors(with_parameters(doubling, {})) == Has{"over the limit of 100000 values"});
}

TEST_CASE("a parameter that is never used gets a warning, and one that is overridden does not") {
  const std::string graph = with_parameters("a: 0, spare: 1", {"type: gain, db: $a"});
  CHECK(warnings(graph) == Has{"the parameter 'spare' is never used"});
  for (const bool is_set : {false, true}) {
    Diagnostics said;
    plan(with_parameters("a: 0", {"type: gain, db: $a"}), {},
         {.set = {"n0.db=3", is_set ? "a=1" : "n0.db=4"}}, &said);
    CHECK(said.found().size() == (is_set ? 1 : 0));
  }
}

TEST_CASE("of several new values, the one that is not live is named") {
  const Plan planned =
      plan(with_parameters("a: 0, wait: 0", {"type: gain, db: $a", "type: delay, ms: $wait"}));
  CHECK_THROWS_WITH(changed(planned, {"a=1", "wait=1"}), doctest::Contains("'wait' is not live"));
}

TEST_CASE("all that a live parameter feeds change together, or none does") {
  Processor processor = Processor::from_string(with_parameters(
      "a: 0, wait: 0",
      {"type: gain, db: $a", "type: gain, db: $(10 * a)", "type: delay, ms: $wait"}));
  processor.prepare({48000});
  const auto level = [&] {
    processor.reset();
    std::array<float, 1> sample{1};
    return db(processor.process(sample, sample)[0]);
  };
  processor.set("a", 2);
  CHECK(level() == Near{22, 1e-4});
  CHECK_THROWS_WITH(processor.set("a", 40), doctest::Contains("db is 400"));
  CHECK_THROWS_WITH(processor.set("wait", 1), doctest::Contains("'wait' is not live"));
  CHECK(level() == Near{22, 1e-4});
  processor.set("n1.db", 0);
  processor.set("a", 40);
  CHECK(level() == Near{40, 1e-4});
  CHECK(processor.parameters() == std::map<std::string, std::string>{{"a", "40"}, {"wait", "0"}});
  CHECK(processor.warnings().empty());
  processor.set("n0.db", 0);
  processor.set("a", 1);
  CHECK(processor.warnings().at(0).message == Has{"'a' has no effect"});
}

TEST_CASE("a value from further outside wins over those that it excludes") {
  const auto bands = [](const std::string& graph, const std::vector<std::string>& set) {
    return plan(graph, {}, {.set = set}).sink_signal(0).format.bands;
  };
  CHECK(bands(shipped("dau1997"), {"bank.frequencies=[1000]"}) == 1);
  CHECK(bands(chain({"type: gammatone_bank, frequencies: [1000]"}), {"n0.bands=5"}) == 5);
  const std::string outer = chain({"type: graph, file: gammatone, bands: 7"});
  CHECK(bands(outer, {"n0.bank.frequencies=[500, 900]"}) == 2);
  CHECK(errors(chain({"type: filter, hz: 100, order: 4"}), {},
               {.set = {"n0.sos=[[1, 0, 0, 1, 0, 0]]"}}) == "");
  CHECK(errors(shipped("dau1997"), {}, {.set = {"bank.frequencies=[1000]", "bands=3"}}) ==
        Has{"frequencies"});
}

TEST_CASE("a parameter that chooses a shipped graph has that name as its value") {
  const Folder here;
  write_file(here / "g.yaml", with_parameters("model: gfcc", {"type: graph, file: $model"}));
  CHECK(Processor::from_file(here / "g.yaml").parameters().at("model") == "gfcc");
}

TEST_CASE("a node of a shipped graph can still be given another type") {
  const std::string released = read_file(source_path("tests/data/released_2/cochleagram.yaml"));
  for (const char* swap : {"bank.type=car_cascade", "bank.type=carfac"}) {
    const Plan planned = plan(shipped("cochleagram"), {}, {.set = {swap}});
    CHECK(planned.sink_signal(0).format ==
          plan(released, {}, {.set = {swap}}).sink_signal(0).format);
    CHECK(plan(graph_text(planned.graph())).sink_signal(0).format == planned.sink_signal(0).format);
  }
  Diagnostics said;
  plan(chain({"type: graph, file: cochleagram, bands: 24"}), {}, {.set = {"n0.bank.type=carfac"}},
       &said);
  CHECK(said.take().at(1).message == Has{"'bands' has no effect"});
}

TEST_CASE("a node's new type is not silent about a value that it does not take over") {
  const auto window_and_warnings = [](const std::vector<std::string>& set) {
    Diagnostics said;
    const Plan planned = plan(shipped("cochleagram"), {{48000, 2}}, {.set = set}, &said);
    return std::pair{planned.graph().setting("energy.window_ms")->argument.numbers.at(0),
                     said.take()};
  };
  const auto [own, warned] = window_and_warnings({"energy.type=binaural_cues"});
  CHECK(own == 20);
  CHECK(warned.at(0).message == Has{"its own default for window_ms; set energy.window_ms"});
  const auto [given, none] = window_and_warnings({"energy.type=binaural_cues", "window_ms=25"});
  CHECK(given == 25);
  CHECK(none.empty());
}

TEST_CASE("each shipped graph has parameters that work, and `bands` if it has a bank") {
  for (const std::string& name : shipped_graph_names()) {
    INFO(name);
    const std::vector<Format> stereo{{32000, 2}, {32000, 2}};
    const Graph graph = plan(shipped(name), stereo).graph();
    // The definitions of these two leave no choice.
    CHECK((!graph.parameters.empty() || name == "loudness" || name == "stoi"));
    for (const GraphParameter& parameter : graph.parameters)
      CHECK((!parameter.uses.empty() && !parameter.help.empty()));
    if (!find_name(graph.nodes, "bank") && !find_name(graph.nodes, "speech_bank")) continue;
    const Plan fewer = plan(shipped(name), stereo, {.set = {"bands=12"}});
    for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
      if (graph.nodes[i].type->name == "gammatone_bank")
        CHECK(fewer.node(i).outputs[0].format.bands == 12);
    }
  }
}

TEST_CASE("an audiogram may be a list for the six usual frequencies, also through an inclusion") {
  const Audio input = noise(4000, 1, 16000);
  const std::string curve = "{250: 0, 500: 10, 1000: 20, 2000: 30, 4000: 70, 6000: 80}";
  for (const auto& [name, key] :
       {std::pair{"hearing_aid", "fit.audiogram="}, {"hearing_loss", "loss.a="}}) {
    const Series expected = run(shipped(name), input, {.set = {key + curve}}).samples;
    CHECK(expected != run(shipped(name), input).samples);
    const std::string outer =
        with_parameters("ear: 0", {fmt::format("type: graph, file: {}, audiogram: $ear", name)});
    CHECK(run(outer, input, {.set = {"ear=[0, 10, 20, 30, 70, 80]"}}).samples == expected);
    CHECK(parameter_of(outer, "ear").unit == "dB HL");
    CHECK(allowed_values(parameter_of(outer, "ear")) == Has{"or a list of 6, or a curve"});
    CHECK(parameter_of(outer, "ear").live);
  }
}

TEST_CASE("the vocoder keeps the level of noise for any number of bands") {
  const Audio input =
      through("type: filter, kind: bandpass, hz: [200, 5000], order: 4", noise(32000, 1, 16000));
  for (const std::string bands : {"bands=4", "bands=8", "bands=16", "bands=32"}) {
    INFO(bands);
    CHECK(db(rms(run(shipped("vocoder"), input, {.set = {bands}}).samples) / rms(input.samples)) ==
          Near{0, 1.5});
  }
}

TEST_CASE("a stretched list of gains keeps its ends and its shape") {
  const Series out =
      through("type: gain, db: [0, 20, 0], stretch: true", {48000, 1, 5, Series(5, 1)}).samples;
  for (std::size_t band = 0; band < 5; ++band)
    CHECK(db(out[band]) == Near{Series{0, 10, 20, 10, 0}[band], 1e-4});
}
