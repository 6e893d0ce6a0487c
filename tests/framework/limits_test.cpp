#include "support/with_input.hpp"

namespace {

std::string repeated(const std::string& part, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += part;
  return text;
}

std::string gains_in_a_row(std::size_t nodes) {
  return chain(std::vector<std::string>(nodes - 2, "type: gain"));
}

}  // namespace

TEST_CASE("past each limit comes a refusal that names it") {
  std::string bomb = "a0: &a0 [x, x]\n";
  for (int i = 1; i < 60; ++i) bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
  const std::vector<std::pair<std::string, std::string>> cases{
      {bomb, "limit of 100000 values"},
      {"a: &a " + repeated("x", 1 << 20) + "\nb: [" + repeated("*a, ", 99) + "]",
       "limit of 16 MiB"},
      {"nodes: &a [*a]", "this alias contains itself"},
      {repeated("[", 4'000'000), "limit of 32 levels"},
      {repeated("- ", 2'000'000), "limit of 32 levels"},
      {"[" + repeated("1,", 2'000'000) + "]", "limit of 100000 values"},
      {repeated("# comment\n", 420'000), "limit of 4 MiB"},
      {gains_in_a_row(10'001), "limit of 10000 nodes"},
      {chain({"type: gammatone_bank, bands: 1e9"}), "from 1 to 4096"},
      {chain({"type: select, channels: [" + repeated("0, ", 257) + "]"}), "256"},
      {chain({"type: delay, ms: 31536000000"}), "limit of 4 GiB"},
      {chain({"type: gammatone_bank, bands: 4096, method: fir, length_ms: 10000"}),
       "limit of 4 GiB"},
      {chain({"type: frame_energy, window_ms: 100000, hop_ms: 1"}),
       "hops long; the limit is 10000"}};
  for (const auto& [text, message] : cases) CHECK(errors(text) == Has{message});
}

TEST_CASE("a graph that is all in braces may use every value") {
  std::string nodes = R"("in": {"type": "source"}, "out": {"type": "sink"})";
  for (int i = 0; i < 24; ++i)
    nodes +=
        fmt::format(R"(, "n{}": {{"type": "gain", "db": [{}"0"]}})", i, repeated(R"("0", )", 4095));
  CHECK(errors(R"({"connections": ["in -> out"], "nodes": {)" + nodes + "}}") ==
        Has{"input 'in' of 'n0' is not connected"});
}

TEST_CASE("--max-memory moves the limit on buffers") {
  const WithInput here;
  write_file(here / "long.yaml", chain({"type: delay, ms: 60000"}));
  CHECK(here("earflow run long.yaml -i in.wav -o null --max-memory 0.005").err ==
        Has{"--max-memory raises it"});
  CHECK(here("earflow run long.yaml -i in.wav -o null --max-memory 0.05").status == 0);
}

TEST_CASE("a chain of 10,000 nodes runs") {
  const Audio input = noise(1000, 2);
  for (const unsigned threads : {1, 2})
    CHECK(run(gains_in_a_row(10'000), input, {threads}).samples == input.samples);
}

TEST_CASE("graphs that share a budget count together, for as long as they live") {
  const auto budget = std::make_shared<MemoryBudget>(40 << 20);
  const Graph graph = plan(chain({"type: delay, ms: 60000"})).graph();  // Twice 11 MiB.
  const auto design = [&] {
    Diagnostics ignored;
    return Plan(graph, std::vector<Format>{{48000}}, {{nullptr, budget}}, ignored);
  };
  std::optional<Plan> first = design();
  CHECK_THROWS_WITH(design(), doctest::Contains("over the limit of 40 MiB"));
  first.reset();
  CHECK_NOTHROW(design());
}

TEST_CASE("a batch whose files fit the memory only one at a time does them all") {
  const WithInput here;
  for (int i = 0; i < 12; ++i)
    write_audio(here / fmt::format("corpus/{}.wav", i), noise(9000, 1, 47990 + i % 6));
  write_file(here / "long.yaml", chain({"type: delay, ms: 60000"}));
  const std::string batch = "earflow batch long.yaml corpus -o 'out/{stem}.npy' --force -j 4";
  CHECK(here(batch + " --max-memory 0.03").err.starts_with("12 files done"));
  CHECK(here(batch + " --max-memory 0.02").err == Has{"0 files done"});
}

TEST_CASE("a picture counts against the limit on memory") {
  const WithInput here;
  const std::string run = "earflow run gammatone -i in.wav --set bank.bands=2048 --max-memory 0.1";
  CHECK(here(run + " -o x.png").err == Has{"with the picture 'x.png', this brings"});
  CHECK(here(run + " -o null").status == 0);
}

TEST_CASE("what a design needs only while it is made counts too") {
  const WithInput here;
  write_audio(here / "room.wav", noise(300000, 1, 16000));
  write_file(here / "g.yaml", chain({"type: warp_design, file: room.wav"}));
  CHECK(here("earflow check g.yaml -i in.wav --max-memory 0.1").err ==
        Has{"over the limit of 102.4 MiB"});
}
