#include <set>

#include "base/text.hpp"
#include "plugin/advice.hpp"
#include "plugin/registry.hpp"
#include "support/test.hpp"

namespace {

std::string wired(const std::string& connections) {
  return "nodes:\n  in: {type: source}\n  amp: {type: gain}\n  mix: {type: sum}\n"
         "  out: {type: sink}\nconnections:\n" +
         connections;
}

}  // namespace

TEST_CASE("an error reads like a compiler's") {
  CHECK(errors(chain({"type: gian"})) ==
        "test.yaml:3:14: error: unknown node type 'gian'; did you mean 'gain'?\n"
        "    3 |   n0: {type: gian}\n"
        "      |              ^");
}

TEST_CASE("a wrong node is blamed at the place of its fault") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"type: gain, dB: 3", "3:20: error: unknown key 'dB' for gain; did you mean 'db'?"},
      {"type: gain, db: 1, db: 2", "3:27: error: repeated key 'db'; it was first given on line 3"},
      {"type: gain, db: loud", "3:24: error: db must be a number from -300 to 300 dB"},
      {"type: gain, db: [10 20]", "a list with commas"},
      {"type: gain, db: .nan", "3:24: error: db must be a number"},
      {"type: gain, db: ", "3:20: error: db must be a number"},
      {"type: gain, db: [1, 2]", "3:24: error: node 'n0': db has 2 values for 1 band"},
      {"type: gammatone_bank, order: 10", "3:37: error: order is 10, which is out of range"},
      {"type: gammatone_bank, order: 2.5", "3:37: error: order must be a whole number from 1 to 9"},
      {"type: gammatone_bank, scale: brak", "not 'brak'; did you mean 'bark'?"},
      {"type: gammatone_bank, high: 24000", "3:36: error: node 'n0': high asks for 24000 Hz"},
      {"type: gammatone_bank, frequencies: [100, 30000]", "at or above the Nyquist frequency"},
      {"type: gammatone_bank, frequencies: [200, 100]", "must ascend, but 100 follows 200"},
      {"type: gammatone_bank, frequencies: [200], bands: 3", "bands has no effect beside"},
      {"type: gammatone_bank, low: 900, high: 800", "low (900 Hz) must be below high (800 Hz)"},
      {"type: resample", "3:3: error: resample needs 'rate'"},
      {"type: delay", "3:3: error: node 'n0': delay needs 'ms' or 'frames'"},
      {"type: select, channels: [1]", "channels lists 1, but the input's channels are 0 to 0"},
      {"db: 3", "3:3: error: node 'n0' has no 'type'"},
      {"tpye: gain", "3:8: error: unknown key 'tpye'; did you mean 'type'?"},
  };
  for (const auto& [node, message] : cases) CHECK(errors(chain({node})) == Has{message});
}

TEST_CASE("a wrong connection is blamed at the place of its fault") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"  - in -> mix -> amp -> out\n  - amp -> mix\n",
       "8:12: error: this connection closes a cycle: mix -> amp -> mix"},
      {"  - in -> amp -> mix -> out\n  - mix -> mix\n", "closes a cycle: mix -> mix"},
      {"  - in -> anp -> mix -> out\n", "7:11: error: unknown node 'anp'; did you mean 'amp'?"},
      {"  - 'in->amp.side->mix->out'\n",
       "7:14: error: unknown port 'side' of 'amp'; expected in or out"},
      {"  - in -> out\n  - amp -> mix\n", "3:3: error: input 'in' of 'amp' is not connected"},
      {"  - in -> amp -> mix -> out\n  - in -> amp\n",
       "8:11: error: input 'in' of 'amp' is already"},
      {"  - in -> amp -> mix -> out -> in\n", "'out' is a sink, which has no output"},
      {"  - in -> -> out\n", "'->' needs a node on each side"},
      {"  - in => out\n", "7:5: error: a connection needs two nodes or more"},
  };
  for (const auto& [lines, message] : cases) CHECK(errors(wired(lines)) == Has{message});
}

TEST_CASE("all the errors of one pass are reported, and none that follows from another") {
  const std::string message = errors(chain({"type: gian", "type: gain, db: x", "type: resample"}));
  CHECK(message == Has{"test.yaml:3:"});
  CHECK(message == Has{"test.yaml:4:"});
  CHECK(message == Has{"test.yaml:5:"});
  CHECK(std::count(message.begin(), message.end(), '^') == 3);
}

TEST_CASE("an unused output is a warning, and no output at all an error") {
  CHECK(warnings(wired("  - in -> amp -> out\n  - in -> mix\n")) ==
        Has{"4:3: warning: the output of 'mix' goes nowhere"});
  CHECK(errors("nodes: {in: {type: source}}") == Has{"the graph has no output"});
}

TEST_CASE("a later format version is refused") {
  CHECK(errors("version: 2\n" + chain({})) == Has{"1:10: error: version is '2'"});
}

TEST_CASE("--set replaces and removes values, and has errors with positions of their own") {
  const std::string graph = chain({"type: gain, db: 20"});
  const Audio one{.samples = {1}};
  CHECK(run(graph, one, {.set = {"n0.db=[40]"}}).samples == Series{100});
  CHECK(run(graph, one, {.set = {"n0.db=null"}}).samples == Series{1});
  CHECK(errors(graph, {}, {.set = {"n0.db=x"}}) == Has{"--set:1:7: error: db must be"});
  CHECK(errors(graph, {}, {.set = {"n0.bd=1"}}) == Has{"--set:1:4: error: unknown key 'bd'"});
  CHECK(errors(graph, {}, {.set = {"n1.db=1"}}) == Has{"unknown node 'n1'; did you mean 'n0'?"});
  CHECK(errors(graph, {}, {.set = {"db=1.5"}}) == Has{"write NODE.PARAM"});
}

TEST_CASE("the framework's texts name no shipped node type, and its advice for them exists") {
  // These are plain words too, as in "lower the gain", or the names of roles.
  const std::set<std::string> words{"source", "sink", "gain", "formula", "summary"};
  Registry registry;
  registry.add_search_path({});
  const Outcome texts =
      shell({}, "grep -rhv '^#include' " + source_path("framework") +
                    R"( | sed 's|// .*||' | grep -oP '"(\\.|[^"])*"' | grep -oP '\w+')");
  const std::vector<std::string_view> used = split(texts.out, "\n");
  REQUIRE(used.size() > 1000);
  for (const auto& type : registry.types())
    CHECK_MESSAGE((words.contains(type->name) || std::ranges::count(used, type->name) == 0),
                  type->name);

  const Outcome asked =
      shell({}, "grep -rh 'advice(' " + source_path("framework") +
                    R"( | grep -oP 'advice\(\K[^)]*' | grep -oP '"\K[a-z]+_[a-z_]*[a-z](?=")')");
  REQUIRE(asked.out == Has{"rates_differ"});
  for (const std::string_view fault : split(trim(asked.out), "\n"))
    CHECK_MESSAGE(advice(std::string(fault)) != "", fault);
}
