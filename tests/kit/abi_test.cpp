// What versions 2 and 3 of the ABI added, and what node.hpp tells an author.
#include "graph/saving.hpp"
#include "support/test.hpp"

namespace {

std::string with_probe(const std::string& graph) {
  return "plugins: [" + build_path("tests/v2_plugin.so") + "]\n" + graph;
}

std::string probe_alone(const std::string& keys) {
  return with_probe(chain({"type: v2_probe, " + keys}));
}

/// A node that multiplies by `factor`, with further members.
std::string node_source(int factor, const std::string& members = "") {
  return fmt::format(R"(#include <earflow/node.hpp>
class Node {{
 public:
  static earflow::Description describe() {{ return {{.name = "mine", .per_channel = true}}; }}
  explicit Node(earflow::Setup&) {{}}
  void process(const earflow::Block& b) {{
    for (std::size_t i = 0; i < b.input().size(); ++i) b.output()[i] = {} * b.input()[i];
  }}
  {}
}};
EARFLOW_PLUGIN(earflow::node_type<Node>())
)",
                     factor, members);
}

const std::string compile = "c++ -std=c++20 -fPIC -isystem " + source_path("framework/include");

}  // namespace

TEST_CASE("a block knows its time, and where the input ends") {
  const Audio out =
      run(with_probe(chain({"type: late, frames: 3", "type: v2_probe", "type: delay, ms: 0.0625"})),
          noise(5), {.block = 2, .tail = true});
  CHECK(out.samples == Series{-3, -2, -1, 0, 1, 2, 3, 4});
  const std::vector<Audio> joined = run_all(with_probe(R"(
nodes: {a: {type: source}, b: {type: source}, p: {type: v2_probe}, both: {type: merge}, out: {type: sink}}
connections: [a -> p -> both -> out, b -> both])"),
                                            {noise(2), noise(4)});
  CHECK(joined[0].channel(0) == Series{0, 1, -1, -1});
}

TEST_CASE("an optional input may be left out, and the node learns which are there") {
  CHECK(reported(plan(probe_alone("")), "n0", "last_port") == Series{0});
  CHECK(reported(plan(probe_alone("") + "  - in -> n0.z\n"), "n0", "last_port") == Series{2});
}

TEST_CASE("the host reads audio and text for a node") {
  const Folder here;
  write_audio(here / "a.wav", {22050, 2, 1, {0, 0, 0, 0.25}});
  write_file(here / "notes.txt", std::string("\xFF\xFE"
                                             "a\0\r\0\n\0",
                                             8));
  const Plan planned =
      plan(probe_alone("audio: " + here / "a.wav" + ", notes: " + here / "notes.txt"));
  CHECK(reported(planned, "n0", "rate") == Series{22050});
  CHECK(reported(planned, "n0", "last") == Series{0.25});
  CHECK(reported(planned, "n0", "bytes") == Series{2});
  CHECK(errors(probe_alone("audio: gone.wav")) == Has{"gone.wav': there is no such file"});
  CHECK(errors(probe_alone("notes: " + here / "a.wav")) == Has{"it is not a text file"});
}

TEST_CASE("a node can point into a text, explain a NaN, and refuse levels") {
  CHECK(errors(probe_alone("word: 'oh no!'")) ==
        Has{"test.yaml:4:36: error: node 'n0': no shouting"});
  CHECK_THROWS_WITH(
      run(with_probe(chain({"type: v2_probe, word: fail", "type: gain"})), noise(4000),
          {.block = 4096}),
      doctest::Contains("'n0', at frame 5 (0.000 s), channel 0, band 0; it was told to fail"));
  CHECK(errors(with_probe(chain({"type: frame_energy", "type: v2_probe"}))) == Has{"gets levels"});
}

TEST_CASE("rows are lists of lists, or text as NumPy prints them") {
  for (const std::string rows : {"[[1, 2, 3], [4, 5, 6]]", "[[1. 2. 3.], [4. 5. 6.]]",
                                 "'[[1. 2. 3.]\n    [4. 5. 6.e+00]]'"}) {
    const Plan planned = plan(graph_text(plan(probe_alone("table: " + rows)).graph()));
    CHECK(planned.graph().nodes[1].argument("table")->numbers == Series{1, 2, 3, 4, 5, 6});
    CHECK(reported(planned, "n0", "columns") == Series{3});
  }
  CHECK(errors(probe_alone("table: [[1, 2], [3]]")) == Has{"rows of 2 and of 1 numbers"});
}

TEST_CASE("a curve is straight over log frequency and level beyond its ends, for any plugin") {
  const Audio ones{48000, 1, 4, {1, 1, 1, 1}, {100, 500, 2000, 9000}};
  const std::string curved = chain({"type: gain, db: {4000: 40, 250: 10, 1000: 20}"});
  for (const std::string& graph :
       {curved, graph_text(plan(curved, {{48000, 1, 1, {1}}}).graph())}) {
    const Series out = run(graph, ones).samples;
    for (std::size_t band = 0; band < 4; ++band)
      CHECK(db(out[band]) == Near{Series{10, 15, 30, 40}[band], 1e-4});
  }
  // A node that makes its own bands, and one of version 1 whose only band is at 123 Hz.
  const Audio input = noise(2000, 1, 16000);
  CHECK(through("type: carfac, ohc_health: {10: 0.5, 20: 0.25}", input).samples ==
        through("type: carfac, ohc_health: 0.25", input).samples);
  CHECK(run("plugins: [" + build_path("tests/v1_plugin.so") + "]\n" +
                chain({"type: v1_halver, mode: work, gain: {61.5: 1, 246: 3}"}),
            {.samples = Series(10, 1)})
            .samples[0] == 2);

  CHECK(errors(curved) == Has{"db is a curve over frequency, but the signal has no bands"});
  CHECK(errors(chain({"type: gain, db: {1k: 3}"})) == Has{"'1k' is no such frequency"});
  CHECK(errors(chain({"type: gain, db: {250: 3,5}"})) == Has{"stands alone after a comma"});
  CHECK(errors(chain({"type: gain, db: {250: 999}"})) == Has{"out of range"});
}

TEST_CASE("the compiler warns of an optional member that cannot be called" *
          doctest::skip(slowed_down())) {
  const Folder here;
  for (const std::string member : {"private: void start(std::uint32_t) {}",
                                   "std::uint64_t lenght(std::uint64_t n) const { return n; }",
                                   "void apply(int, std::uint32_t) {}", ""}) {
    write_file(here / "n.cpp", node_source(1, member));
    const Outcome outcome = shell(here, compile + " -fsyntax-only n.cpp");
    CHECK(outcome.status == 0);
    CHECK((outcome.err.find("earflow ignores this class's") != std::string::npos) ==
          !member.empty());
  }
}

TEST_CASE("each included graph runs its own plugin, whatever its file and class are called" *
          doctest::skip(slowed_down())) {
  const Folder here;
  for (const auto& [folder, factor] : {std::pair{"a", 2}, {"b", 3}}) {
    write_file(here / folder + "/n.cpp", node_source(factor));
    write_file(here / folder + "/g.yaml", "plugins: [.]\n" + chain({"type: mine"}));
    REQUIRE(
        shell(here, fmt::format("cd {} && {} -shared n.cpp -o mine.so", folder, compile)).status ==
        0);
  }
  const std::string graph =
      chain({"type: graph, file: " + here / "a/g.yaml", "type: graph, file: " + here / "b/g.yaml"});
  CHECK(run(graph, {.samples = {1}}).samples == Series{6});
  CHECK(run(graph_text(plan(graph).graph()), {.samples = {1}}).samples == Series{6});
}

TEST_CASE("a plugin of version 3 mixes channels, reads further files and reserves for a while") {
  const auto graph = [](const std::string& keys) {
    return "plugins: [" + build_path("tests/v3_plugin.so") + "]\n" +
           chain({"type: v3_probe, " + keys});
  };
  for (const unsigned threads : {1, 2})
    CHECK(run(graph(""), {.channels = 3, .samples = {1, 2, 3}}, {threads}).samples ==
          Series{3, 2, 1});
  CHECK(errors(graph("scratch: 3e9")) == "");
  CHECK(errors(graph("scratch: 5e9")) == Has{"over the limit of 4 GiB"});

  const Folder here;
  write_file(here / "list", here / "other");
  write_file(here / "other", "a\r\n");
  CHECK(reported(plan(graph("list: " + here / "list")), "n0", "bytes") == Series{2});
  write_file(here / "g.yaml", graph(""));
  CHECK(shell(here, "sox -n -c 6 -b 16 x.flac trim 0 1s; earflow inspect g.yaml -i x.flac").out ==
        Has{"mask =                 63"});
  CHECK(shell(here, "earflow check-plugin " + build_path("tests/v3_plugin.so")).status == 0);
}
