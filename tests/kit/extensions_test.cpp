// The optional extensions of the ABI.
#include <earflow/earflow.hpp>
#include <earflow/node.hpp>

#include "graph/source_text.hpp"
#include "runner/runner.hpp"
#include "support/test.hpp"

namespace {

std::string probed(const std::vector<std::string>& nodes) {
  return "plugins: [" + build_path("tests/v3_ext_plugin.so") + "]\n" + chain(nodes);
}

/// A type that is made while the program runs.
struct MadeType {
  earflow_node_type type;
  float value;
};

class Constant {
 public:
  static Description describe() { return {.name = "constant", .per_channel = true}; }
  explicit Constant(Setup& setup)
      : value_(reinterpret_cast<const MadeType*>(setup.own_type())->value) {}
  void process(const Block& block) const { std::ranges::fill(block.output(), value_); }

 private:
  float value_;
};

}  // namespace

TEST_CASE("a node hears of the end of its input, all of it, and may warn or refuse") {
  const Folder here;
  write_audio(here / "in.wav", {48000, 1, 1, Series(40000, 0.5)});
  write_file(here / "g.yaml", probed({"type: late, frames: 7", "type: ext_probe, tell: 1",
                                      "type: shorten, most: 10"}));
  const std::string command =
      "earflow run g.yaml -i in.wav --plugin-path " + build_path("tests/plugins");
  CHECK(shell(here, command + " -o out.npy").err == Has{"node 'n1': 40000 frames came to 20000"});
  CHECK(shell(here, command + " -o no.npy --set n1.tell=2").status == 2);
  CHECK(here.files() == std::vector<std::string>{"g.yaml", "in.wav", "out.npy"});

  Processor processor = Processor::from_string(probed({"type: ext_probe, tell: 1"}));
  processor.prepare({48000});
  std::vector<float> samples(3, 1);
  processor.process(samples, samples);
  processor.flush();
  CHECK(processor.warnings().at(0).message == Has{"3 frames came to 3"});
}

TEST_CASE("a tail follows a live parameter") {
  Processor processor =
      Processor::from_string(probed({"type: ext_probe", "type: follower, release_ms: 50"}));
  processor.prepare({1000});
  const std::uint64_t usual = processor.output_length(0, 0, true);
  processor.set("n0.ring", 17);
  CHECK(processor.output_length(0, 0, true) == usual + 17);
  processor.set("n1.release_ms", 2000);
  CHECK(processor.output_length(0, 0, true) == Near{40.0 * usual + 17, 40});
}

TEST_CASE("a reset does not use the heap if every node can clear itself" *
          doctest::skip(slowed_down())) {
  const auto allocations = [](const char* graph) {
    return shell({}, fmt::format("LD_PRELOAD={} {} {}",
                                 build_path("lib/earflow/tools/allocation_counter.so"),
                                 build_path("tests/reset_probe"), graph))
        .out;
  };
  for (const char* graph : {"hearing_aid", "equalizer", "pcen", "carfac", "dau1997"})
    CHECK(allocations(graph) == "0");
  CHECK(std::stoi(allocations("hrtf")) > 0);
}

TEST_CASE("a plugin states what its output is, and which parameters exclude each other") {
  const Format format =
      plan(probed({"type: ext_probe", "type: gain"}), {{48000, 2}}).sink_signal(0).format;
  CHECK((format.kind == SignalKind::plain && format.unit == "probes"));
  CHECK(format.channel_labels == std::vector<std::string>{"left", "right"});
  CHECK(errors(probed({"type: ext_probe, left: 1"}), {}, {.set = {"n0.right=1"}}) == "");
  CHECK(errors(probed({"type: ext_probe, left: 1, right: 1"})) == Has{"give left or right"});
}

TEST_CASE("a program's own types come from memory, and may share their functions") {
  std::array<MadeType, 2> made{{{*node_type<Constant>(), 3}, {*node_type<Constant>(), 4}}};
  made[0].type.name = "three";
  made[1].type.name = "gain";
  for (const MadeType& one : made) {
    Processor processor = Processor::from_string(chain({fmt::format("type: {}", one.type.name)}),
                                                 {.node_types = {&made[0].type, &made[1].type}});
    processor.prepare({48000});
    std::array<float, 1> sample{};
    CHECK(processor.process(sample, sample)[0] == one.value);
  }
}

TEST_CASE("check-plugin tries summaries and whole signals") {
  const std::string plugin = build_path("tests/whole_nodes.so");
  CHECK(shell({}, "earflow check-plugin " + build_path("tests/v3_ext_plugin.so")).status == 0);
  CHECK(shell({}, "earflow check-plugin " + plugin).out == Has{"3 types checked, 0 with faults"});
  for (const char* type : {"total", "backwards"}) {
    CHECK(shell({}, fmt::format("earflow check-plugin {} --set {}.careless=true", plugin, type))
              .out == Has{"leaves part of an output unwritten"});
  }
}

TEST_CASE("a batch designs once for each format, on any number of threads") {
  const Folder here;
  write_file(here / "g.yaml", probed({"type: ext_probe, log: designs"}));
  for (int i = 0; i < 24; ++i)
    write_audio(here / fmt::format("{}.wav", i),
                {i % 2 == 0 ? 8000.0 : 16000, 1, 1, Series(50000, i / 32.0)});
  REQUIRE(shell(here, "earflow batch g.yaml *.wav -j 6 -o '{stem}.npy'").status == 0);
  CHECK(read_file(here / "designs") == "..");
  for (int i = 0; i < 24; ++i)
    CHECK(read_npy(here / fmt::format("{}.npy", i)).samples.back() == 50000 * i / 32.0);
}

TEST_CASE(
    "runs that share a design do not hear each other, and a plugin that cannot share is designed "
    "again") {
  const Audio input = noise(3000, 2, 16000);
  std::vector<std::string> graphs{"plugins: [" + build_path("tests/v1_plugin.so") + "]\n" +
                                  chain({"type: v1_halver, mode: work"})};
  for (const std::string& name : shipped_graph_names()) {
    if (!is_score(name)) graphs.push_back(shipped(name));  // They keep nothing from block to block.
  }
  for (const std::string& graph : graphs) {
    INFO(graph);
    const Plan planned = plan(graph, {{16000, 2}, {16000, 2}});
    const std::vector<float> samples(input.samples.begin(), input.samples.end());
    const std::vector<std::span<const float>> inputs(planned.graph().sources.size(), samples);
    const auto block = [&](Runner& runner) {
      if (planned.passes() > 1) {
        Series all;
        runner.run({std::vector(inputs.size(), memory_reader(samples, 2)),
                    {[&](std::span<const float> more) {
                      all.insert(all.end(), more.begin(), more.end());
                    }}});
        return all;
      }
      std::vector<std::vector<float>> rooms(planned.graph().sinks.size(),
                                            std::vector<float>(3002 * 720));
      std::vector<std::span<float>> outputs(rooms.begin(), rooms.end());
      runner.process(3000, inputs, outputs);
      return Series(outputs.back().begin(), outputs.back().end());
    };
    std::optional<Runner> first(std::in_place, planned, EngineOptions{});
    const Series expected = block(*first);
    Runner second(planned, {});
    CHECK(block(second) == expected);
    CHECK(block(*first) == block(second));
    first.emplace(planned, EngineOptions{});
    CHECK(block(*first) == expected);
  }
}
