// Builds random graphs, and compares the engine with evaluating each node on whole signals in turn.
#include <map>
#include <random>
#include <set>

#include "base/text.hpp"
#include "base/yaml.hpp"
#include "plugin/registry.hpp"
#include "read/node_audio.hpp"
#include "support/test.hpp"
#include "support/whole_signals.hpp"

namespace {

using TypeList = std::vector<std::shared_ptr<const NodeType>>;

/// Every other type that is found is drawn. These are the ends of each graph, or fail on purpose.
const std::set<std::string> not_drawn{"source", "sink", "faulty", "knobs"};

/// Parameters to pick from. A type that is not listed gets its defaults. @ is a folder of files.
const std::map<std::string, std::vector<std::string>> recipes{
    {"car_cascade", {"sections: 3"}},
    {"carfac", {"erb_step: 4, low: 300"}},
    {"convolver", {"file: @response.wav", "file: @four.txt"}},
    {"dct", {"coefficients: 2"}},
    {"filter", {"hz: 20", "kind: bandpass, hz: [300, 900], order: 3"}},
    {"follower", {"", "attack_ms: {200: 1, 2000: 9}, release_ms: 3, start: first"}},
    {"formula", {"expr: 'max(x, 0)'", "expr: x * y + cos(40 * t)", "expr: x - z * a, a: 2"}},
    {"modulation_bank", {"high: 5"}},
    {"nal_r", {"audiogram: {500: 20, 4000: 50}"}},
    {"parametric_eq", {"file: @filters.txt", "file: @graphic.txt"}},
    {"delay", {"ms: 3", "ms: 40"}},
    {"frame_energy",
     {"", "window: hann, centred: true, scale: power", "window_ms: 4, hop_ms: 2.5, scale: rms",
      "window_ms: 60", "hop_ms: 7.3"}},
    {"gain", {"db: -20", "db: {200: 6, 2000: -6}"}},
    {"gammatone_bank", {"bands: 3, low: 400", "bands: 3, low: 400, align: peaks"}},
    {"gammatone_eq", {"db: {200: 6, 2000: -6}"}},
    {"generator", {"wave: noise, seconds: 0.05", "frequency: 300, seconds: 0.2, channels: 2"}},
    {"late", {"frames: 1", "frames: 7", "frames: 333"}},
    {"resample",
     {"rate: 16000", "rate: 11025", "rate: input, method: linear", "rate: 100, method: hold",
      "rate: 8000, method: polyphase", "rate: 100, method: polyphase", "rate: 7999.123457"}},
    {"restep", {"down: 2, burst: 50", "up: 2, down: 4"}},
    {"select", {"channels: [0]", "channels: [0, 0]", "bands: [1]"}},
    {"shorten", {"most: 10", "most: 900", "less: 3", "less: 700"}},
    {"warp_design",
     {"file: @response.wav, order: 2, fit: prony, lambda: 0.5", "file: @response.wav, order: 2"}}};

std::string with_folder(std::string keys, const Folder& folder) {
  const std::size_t at = keys.find('@');
  return at == std::string::npos ? keys : keys.replace(at, 1, folder / "");
}

/// The types that are drawn, and the files that their recipes name.
struct Stock {
  Stock() {
    Registry registry;
    registry.add_search_path({build_path("tests/plugins"), build_path("tests/tremolo.so")});
    types = registry.types();
    std::erase_if(types, [](const auto& type) { return not_drawn.contains(type->name); });
    write_audio(folder / "response.wav", noise(40, 1, 22050));
    write_file(folder / "four.txt", "1 0.5 0.25 -1\n0.5 0 0.1 0.3\n");
    write_file(folder / "graphic.txt", "GraphicEQ: 100 3; 1000 -3");
    write_file(folder / "filters.txt", "Filter: ON PK Fc 30 Hz Gain 6 dB Q 1");
  }

  TypeList types;
  Folder folder;
};

class RandomGraph {
 public:
  RandomGraph(unsigned seed, const TypeList& types, const Folder& folder)
      : tail(seed % 3 == 1), random_(seed), folder_(folder) {
    for (std::size_t i = pick(3) + 1; i > 0; --i) add_source();
    // Each type leads some graphs, so that none depends on luck to be drawn.
    const std::size_t wanted = pick(10) + 4;
    for (std::size_t tries = 0; tries < 100 && drawn.size() < wanted; ++tries)
      try_node(types[tries % 4 == 3 && drawn.count(types[seed % types.size()]->name) == 0
                         ? seed % types.size()
                         : pick(types.size())]);
    for (std::size_t i = 0; i < wires_.size(); ++i) {
      if (wires_[i].used && pick(4) != 0) continue;
      expected.push_back(wires_[i].signal.audio());
      nodes_ += fmt::format("  out{}: {{type: sink}}\n", i);
      connections_ += fmt::format("  - {} -> out{}\n", wires_[i].name, i);
    }
  }

  std::string yaml() const {
    return fmt::format("plugins: [{}]\nnodes:\n{}connections:\n{}", build_path("tests/tremolo.so"),
                       nodes_, connections_);
  }

  bool tail;
  std::vector<Audio> inputs;
  std::vector<Audio> expected;
  std::multiset<std::string> drawn;

 private:
  struct Wire {
    std::string name;
    WholeSignal signal;
    bool used = false;
  };
  struct Link {
    std::size_t wire;
    std::uint32_t port;
  };

  std::size_t pick(std::size_t count) { return random_() % count; }

  void add_source() {
    const std::size_t kind = pick(6);  // Mostly audio; else bands, or slow levels.
    const std::size_t bands = kind < 2 ? 3 : 1;
    const double rate = kind == 0 ? 100 : 16000;
    const auto frames = std::size_t((pick(4) == 0 ? pick(100) : 2000 + pick(2000)) * rate / 16000);
    Audio& input = inputs.emplace_back(noise(frames * bands, pick(2) + 1, rate, random_()));
    input.bands = bands;
    if (bands > 1) input.frequencies = {300, 1000, 3000};
    input.decibels = kind == 0;
    wires_.push_back({fmt::format("in{}", inputs.size()), WholeSignal::of(input)});
    nodes_ += fmt::format("  {}: {{type: source}}\n", wires_.back().name);
  }

  /// Signals of one rate, with a liking for the newest, so that chains grow long.
  std::vector<Link> pick_links(const NodeType& type) {
    std::vector<Link> links;
    for (std::uint32_t port = 0; port < type.inputs.size(); ++port) {
      const Port& input = type.inputs[port];
      for (std::size_t count = input.many       ? pick(3) + 1
                               : input.optional ? pick(2)
                                                : 1;
           count > 0;) {
        const std::size_t wire = pick(2) == 0 ? wires_.size() - 1 : pick(wires_.size());
        if (!links.empty() &&
            wires_[wire].signal.format.rate != wires_[links[0].wire].signal.format.rate)
          continue;
        links.push_back({wire, port});
        --count;
      }
    }
    return links;
  }

  void try_node(const std::shared_ptr<const NodeType>& type) {
    const auto recipe = recipes.find(type->name);
    const std::string keys = with_folder(
        recipe == recipes.end() ? "" : recipe->second[pick(recipe->second.size())], folder_);
    Diagnostics diagnostics;
    const auto source = std::make_shared<const SourceText>(SourceText{"", "{" + keys + "}", ""});
    const std::vector<Argument> arguments =
        check_arguments(*type, parse_yaml(source, diagnostics).entries, {source}, diagnostics);
    diagnostics.throw_if_errors();

    const std::vector<Link> links = pick_links(*type);
    Placement placement{.name = "",
                        .position = {source},
                        .type = type,
                        .facilities = {read_node_audio},
                        .graph_rate = inputs[0].rate};
    std::vector<WholeSignal> signals;
    for (const Link& link : links) {
      signals.push_back(wires_[link.wire].signal);
      placement.input_ports.push_back(link.port);
    }
    if (type->name == "restep" && signals[0].format.bands > 1) return;  // It knows no bands.
    const auto outputs = evaluate(placement, arguments, signals, tail);
    if (!outputs || outputs->at(0).format.channels * outputs->at(0).format.bands > 40) return;

    const std::string name = fmt::format("n{}", drawn.size());
    const std::string node = fmt::format("{{type: {}, {}}}", type->name, keys);
    pick(4) == 0 ? write_included(name, node, *type, links) : write_plain(name, node, *type, links);
    for (std::size_t port = 0; port < outputs->size(); ++port)
      wires_.push_back({name + "." + type->outputs[port].name, outputs->at(port)});
    for (const Link& link : links) wires_[link.wire].used = true;
    drawn.insert(type->name);
  }

  void write_plain(const std::string& name, const std::string& node, const NodeType& type,
                   const std::vector<Link>& links) {
    nodes_ += fmt::format("  {}: {}\n", name, node);
    for (const Link& link : links) {
      connections_ += fmt::format("  - {} -> {}.{}\n", wires_[link.wire].name, name,
                                  type.inputs[link.port].name);
    }
  }

  void write_included(const std::string& name, const std::string& node, const NodeType& type,
                      const std::vector<Link>& links) {
    std::string inner = "nodes:\n  it: " + node + "\n";
    std::string chains = "connections:\n";
    for (std::size_t i = 0; i < links.size(); ++i) {
      inner += fmt::format("  port{}: {{type: source}}\n", i);
      chains += fmt::format("  - port{} -> it.{}\n", i, type.inputs[links[i].port].name);
      connections_ += fmt::format("  - {} -> {}.port{}\n", wires_[links[i].wire].name, name, i);
    }
    for (const Port& port : type.outputs) {
      inner += fmt::format("  {}: {{type: sink}}\n", port.name);
      chains += fmt::format("  - it.{0} -> {0}\n", port.name);
    }
    write_file(folder_ / (name + ".yaml"), inner + chains);
    nodes_ += fmt::format("  {}: {{type: graph, file: {}}}\n", name, folder_ / (name + ".yaml"));
  }

  std::mt19937 random_;
  const Folder& folder_;
  std::vector<Wire> wires_;
  std::string nodes_;
  std::string connections_;
};

}  // namespace

TEST_CASE("the engine agrees with a whole-array evaluation of random graphs of every node type") {
  const Stock stock;
  const TypeList& types = stock.types;
  const std::vector<unsigned> blocks{1, 63, 256, 4096, 7, 1000, 128};
  std::set<std::string> drawn;
  for (unsigned seed = 0; seed < (slowed_down() ? 1 : 5) * types.size(); ++seed) {
    const RandomGraph graph(seed, types, stock.folder);
    drawn.insert(graph.drawn.begin(), graph.drawn.end());
    const std::string yaml = graph.yaml();
    const unsigned block = blocks[seed % blocks.size()];
    INFO("seed ", seed, ", block ", block, ", tail ", graph.tail, "\n", yaml);

    const std::vector<Audio> serial = run_all(yaml, graph.inputs, {1, block, graph.tail});
    REQUIRE(serial.size() == graph.expected.size());
    for (std::size_t i = 0; i < serial.size(); ++i) {
      INFO("sink ", i);
      REQUIRE(serial[i].frames() == graph.expected[i].frames());
      if (serial[i].samples == graph.expected[i].samples) continue;
      // Only a resampler adds up in another order for other blocks.
      CHECK(error_db(serial[i].samples, graph.expected[i].samples) <
            (graph.drawn.contains("resample") ? -100 : -120));
    }
    for (const unsigned threads : {2, 8}) {
      const std::vector<Audio> parallel = run_all(yaml, graph.inputs, {threads, block, graph.tail});
      for (std::size_t i = 0; i < serial.size(); ++i)
        CHECK(parallel[i].samples == serial[i].samples);
    }
  }
  for (const auto& type : types)
    CHECK_MESSAGE(drawn.contains(type->name), type->name, " needs a recipe, or to be excused");
}

TEST_CASE("at very low and very high rates, every node gives finite samples or names its limit") {
  const Stock stock;
  std::size_t ran = 0;
  for (const auto& type : stock.types) {
    if (type->inputs.empty() || !type->library.starts_with(build_path("lib"))) continue;
    const auto recipe = recipes.find(type->name);
    for (const std::string& keys :
         recipe == recipes.end() ? std::vector<std::string>{""} : recipe->second) {
      const std::string graph =
          chain({"type: " + type->name + ", " + with_folder(keys, stock.folder)});
      for (const double rate : {0.001, 1.0, 100.0, 300.0, 999.0, 768000.0, 1e9}) {
        for (const std::size_t bands : {1, 2}) {
          INFO(type->name, " with {", keys, "} at ", rate, " Hz, in ", bands, " bands");
          Audio input = noise(20 * bands, 2, rate);
          input.bands = bands;
          if (bands > 1) input.frequencies = {rate / 10, rate / 5};
          try {
            CHECK(std::isfinite(peak_of(run(graph, input).samples)));
            ++ran;
          } catch (const GraphError& error) {
            // What the standard library throws is no reason.
            const std::string message = error.first_error().message;
            CHECK_MESSAGE(!contains_any(message, {"std::", "vector::", "without giving a reason"}),
                          message);
          }
        }
      }
    }
  }
  CHECK(ran > 300);
}
