// Builds random graphs, and compares the engine with evaluating each node on whole signals in turn.
// Each is also written with parameters, and run through every front end.
#include <deque>
#include <map>
#include <random>
#include <set>

#include "base/text.hpp"
#include "base/yaml.hpp"
#include "base/yaml_writer.hpp"
#include "plugin/registry.hpp"
#include "read/node_audio.hpp"
#include "runner/aligned_stream.hpp"
#include "support/test.hpp"
#include "support/whole_signals.hpp"
#include "write/writer.hpp"

namespace {

using TypeList = std::vector<std::shared_ptr<const NodeType>>;

/// Every other type that is found is drawn. These are the ends of each graph, or serve one test of
/// their own, or refuse signals as short as those here.
const std::set<std::string> not_drawn{"source", "sink",  "faulty", "knobs", "in_parts",
                                      "stoi",   "haspi", "hasqi",  "haaqi"};

/// Parameters to pick from. A type that is not listed gets its defaults. @ is a folder of files.
const std::map<std::string, std::vector<std::string>> recipes{
    {"biquad", {"hz: 30, db: 6, q: 2", "kind: highpass, hz: 900"}},
    {"car_cascade", {"sections: 3"}},
    {"carfac", {"erb_step: 4, low: 300"}},
    {"compressor", {"", "link: true"}},
    {"convolver", {"file: @response.wav", "file: @four.txt"}},
    {"dct", {"coefficients: 2"}},
    {"deltas", {"", "width: 3, order: 2"}},
    {"filter", {"hz: 20", "kind: bandpass, hz: [300, 900], order: 3"}},
    {"filter_bank", {"bands: 3, low: 300", "edges: [1000], kind: linkwitz_riley"}},
    {"follower", {"", "attack_ms: {200: 1, 2000: 9}, release_ms: 3, start: first"}},
    {"formula", {"expr: 'max(x, 0)'", "expr: x * y + cos(40 * t)", "expr: x - z * a, a: 2"}},
    {"modulation_bank", {"high: 5"}},
    {"nal_r", {"audiogram: {500: 20, 4000: 50}"}},
    {"parametric_eq", {"file: @filters.txt", "file: @graphic.txt"}},
    {"delay", {"ms: 3", "ms: 40", "frames: 2.5, fractional: true", "ms: {300: 9, 3000: 1}"}},
    {"frame_energy",
     {"", "window: hann, centred: true, scale: power", "window_ms: 4, hop_ms: 2.5, scale: rms",
      "window_ms: 60", "hop_ms: 7.3", "window_ms: {300: 30, 3000: 5}, centred: true"}},
    {"gain", {"db: -20", "db: {200: 6, 2000: -6}"}},
    {"gammatone_bank", {"bands: 3, low: 400", "bands: 3, low: 400, align: peaks"}},
    {"gammatone_eq", {"db: {200: 6, 2000: -6}"}},
    {"generator",
     {"wave: noise, seconds: 0.05", "frequency: 300, seconds: 0.2, channels: 2",
      "wave: pink, seconds: 0.1, ramp_ms: 5, bands: 3"}},
    {"limiter", {"ceiling_db: -12"}},
    {"matrix", {"gains: [[1], [-0.5]]", "gains: [[0.5, -1]]"}},
    {"merge", {"", "axis: bands"}},
    {"late", {"frames: 1", "frames: 7", "frames: 333"}},
    {"resample",
     {"rate: 16000", "rate: 11025", "rate: input, method: linear", "rate: 100, method: hold",
      "rate: 8000, method: polyphase", "rate: 100, method: polyphase", "rate: 7999.123457"}},
    {"restep", {"down: 2, burst: 50", "up: 2, down: 4"}},
    {"select", {"channels: [0]", "channels: [0, 0]", "bands: [1]"}},
    {"shorten", {"most: 10", "most: 900", "less: 3", "less: 700"}},
    {"summary", {"statistic: rms", "statistic: max", "statistic: percentile, percent: 80"}},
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
      : tail(seed % 3 == 1), random_(seed), folder_(folder), style_(seed) {
    for (std::size_t i = pick(3) + 1; i > 0; --i) add_source();
    // Each type leads some graphs, so that none depends on luck to be drawn.
    const std::size_t wanted = pick(10) + 4;
    const auto named = [&](const char* name) {
      return *std::ranges::find(types, name, [](const auto& type) { return type->name; });
    };
    for (std::size_t tries = 0; tries < 100 && drawn.size() < wanted; ++tries) {
      try_node(types[tries % 4 == 3 && drawn.count(types[seed % types.size()]->name) == 0
                         ? seed % types.size()
                         : pick(types.size())]);
      // Chance alone would seldom join a summary to a running signal.
      if (seed % 4 != 2 || tries % 3 != 1) continue;
      for (const char* name : {"summary", "sum", "formula"}) try_node(named(name));
    }
    for (std::size_t i = 0; i < wires_.size(); ++i) {
      if (wires_[i].used && pick(4) != 0) continue;
      expected.push_back(wires_[i].signal.audio());
      for (std::string* nodes : {&nodes_, &plain_nodes_})
        *nodes += fmt::format("  out{}: {{type: sink}}\n", i);
      for (std::string* chains : {&connections_, &plain_connections_})
        *chains += fmt::format("  - {} -> out{}\n", wires_[i].name, i);
    }
  }

  /// With parameters, expressions and inclusions. It needs the values of `set`.
  std::string yaml() const {
    return fmt::format("plugins: [{}]\nparameters:\n{}nodes:\n{}connections:\n{}",
                       build_path("tests/tremolo.so"), parameters_, nodes_, connections_);
  }
  /// The same graph without any of those.
  std::string plain_yaml() const {
    return fmt::format("plugins: [{}]\nnodes:\n{}connections:\n{}", build_path("tests/tremolo.so"),
                       plain_nodes_, plain_connections_);
  }

  bool tail;
  std::vector<Audio> inputs;
  std::vector<Audio> expected;
  std::multiset<std::string> drawn;
  std::vector<std::string> set;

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
    for (std::string* nodes : {&nodes_, &plain_nodes_})
      *nodes += fmt::format("  {}: {{type: source}}\n", wires_.back().name);
  }

  /// Summaries and signals of one rate, with a liking for the newest, so that chains grow long.
  std::vector<Link> pick_links(const NodeType& type) {
    std::vector<Link> links;
    double rate = 0;
    for (std::uint32_t port = 0; port < type.inputs.size(); ++port) {
      const Port& input = type.inputs[port];
      for (std::size_t count = input.many       ? pick(3) + 1
                               : input.optional ? pick(2)
                                                : 1;
           count > 0;) {
        const std::size_t wire = pick(2) == 0 ? wires_.size() - 1 : pick(wires_.size());
        const double own_rate = wires_[wire].signal.format.rate;
        if (rate != 0 && own_rate != 0 && own_rate != rate) continue;
        rate = std::max(rate, own_rate);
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
    const Value values = parse_yaml(source, diagnostics);
    const std::vector<Argument> arguments =
        check_arguments(*type, values.entries, {source}, diagnostics);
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
    // The square of a silent level, say, is too many dB for a float.
    for (const std::vector<float>& channel : outputs->at(0).channels) {
      if (!std::ranges::all_of(channel, [](float x) { return std::isfinite(x); })) return;
    }

    const std::string name = fmt::format("n{}", drawn.size());
    write_node(plain_nodes_, plain_connections_, name,
               fmt::format("{{type: {}, {}}}", type->name, keys), *type, links);
    if (pick(4) == 0) {
      write_included(name, values, *type, links);
    } else {
      write_node(
          nodes_, connections_, name,
          bound_node(*type, values, [&](const Value& value) { return own_parameter(value); }),
          *type, links);
    }
    for (std::size_t port = 0; port < outputs->size(); ++port)
      wires_.push_back({name + "." + type->outputs[port].name, outputs->at(port)});
    for (const Link& link : links) wires_[link.wire].used = true;
    drawn.insert(type->name);
  }

  using Declare = std::function<std::string(const Value&)>;

  /// Replaces the value, or parts of it, by parameters and expressions that come to the same.
  Value bound(Value value, const Declare& declare) {
    const std::size_t how = style_() % 4;
    const auto text = [&](const std::string& written) {
      return Value(Value::Kind::scalar, value.position, written);
    };
    if (how == 0) return text("$" + declare(value));
    if (const auto number = parse_number(value.text); number && how == 1)
      return text(fmt::format("$(max({} * 4, -1e9))", declare({*number / 4, value.position})));
    for (Value& item : value.items) item = bound(item, declare);
    for (Entry& entry : value.entries) entry.value = bound(entry.value, declare);
    return value;
  }

  std::string bound_node(const NodeType& type, const Value& values, const Declare& declare) {
    std::string node = "{type: " + type.name;
    for (const Entry& entry : values.entries)
      node += ", " + entry.name + ": " + yaml_line(bound(entry.value, declare));
    return node + "}";
  }

  /// It gets its value by default, or from outside.
  std::string own_parameter(const Value& value) {
    std::string name = fmt::format("p{}", parameter_count_++);
    const bool is_set = style_() % 3 == 0;
    parameters_ +=
        fmt::format("  {}: {{default: {}}}\n", name, is_set ? "wrong" : yaml_line(value));
    if (is_set) set.push_back(name + "=" + yaml_line(value));
    return name;
  }

  void write_node(std::string& nodes, std::string& chains, const std::string& name,
                  const std::string& node, const NodeType& type, const std::vector<Link>& links) {
    nodes += fmt::format("  {}: {}\n", name, node);
    for (const Link& link : links)
      chains += fmt::format("  - {} -> {}.{}\n", wires_[link.wire].name, name,
                            type.inputs[link.port].name);
  }

  void write_included(const std::string& name, const Value& values, const NodeType& type,
                      const std::vector<Link>& links) {
    std::string inner = "parameters:\n";
    std::string keys;
    const std::string node = bound_node(type, values, [&](const Value& value) {
      std::string key = fmt::format("q{}", parameter_count_++);
      const std::size_t how = style_() % 4;
      inner += fmt::format("  {}: {{default: {}}}\n", key, how == 0 ? yaml_line(value) : "wrong");
      if (how == 1) set.push_back(name + "." + key + "=" + yaml_line(value));
      if (how > 1)
        keys += ", " + key + ": " +
                yaml_line(bound(value, [&](const Value& part) { return own_parameter(part); }));
      return key;
    });
    inner += "nodes:\n  it: " + node + "\n";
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
    nodes_ +=
        fmt::format("  {}: {{type: graph, file: {}{}}}\n", name, folder_ / (name + ".yaml"), keys);
  }

  std::mt19937 random_;
  const Folder& folder_;
  std::vector<Wire> wires_;
  std::string nodes_;
  std::string connections_;
  std::string parameters_;
  std::size_t parameter_count_ = 0;
  std::string plain_nodes_;
  std::string plain_connections_;
  std::mt19937 style_;  // Draws how values are written.
};

struct Tally {
  int graphs = 0;
  int streamed = 0;
  int with_expressions = 0;
  int with_passes = 0;
};

void write_npz(const std::string& path, const RunInput& input) {
  const std::unique_ptr<Writer> writer = open_writer({path, input.format});
  writer->write(input.samples);
  writer->finish();
  writer->commit();
}

/// A stream's sources all have one rate and one length, so it is compared with a run on such.
void check_stream(const RandomGraph& graph, Processor& processor, std::vector<RunInput> inputs,
                  Tally& tally) {
  std::size_t frames = SIZE_MAX;
  std::vector<Format> formats;
  for (const RunInput& input : inputs) {
    frames = std::min(frames, input.samples.size() / width_of(input.format));
    if (formats.emplace_back(input.format).rate != inputs[0].format.rate) return;
  }
  for (RunInput& input : inputs)
    input.samples = input.samples.first(frames * width_of(input.format));
  const Plan planned = plan(graph.yaml(), formats, {.set = graph.set});
  const bool may_get_nothing =
      frames < 2000 && graph.drawn.contains("summary") + graph.drawn.contains("bs1770") > 0;
  if (planned.passes() > 1 || graph.drawn.contains("hilbert") || may_get_nothing) return;
  const std::vector<RunOutput> whole = processor.run(inputs, {graph.tail});

  AlignedStream stream(planned);
  std::vector<Series> joined(whole.size());
  const auto append = [&](const std::vector<RunOutput>& pieces) {
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      if (pieces[i].format.is_summary()) joined[i].clear();
      joined[i].insert(joined[i].end(), pieces[i].samples().begin(), pieces[i].samples().end());
    }
  };
  for (std::size_t done = 0, count = 0; done < frames; done += count) {
    count = std::min(3 * count + 1, frames - done);
    std::vector<std::span<const float>> pieces;
    for (const RunInput& input : inputs)
      pieces.push_back(
          input.samples.subspan(done * width_of(input.format), count * width_of(input.format)));
    append(stream.process(count, pieces, [] {}));
  }
  Diagnostics ignored;
  append(stream.flush(
      graph.tail, [] {}, ignored));
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const Series expected(whole[i].samples().begin(), whole[i].samples().end());
    REQUIRE(joined[i].size() == expected.size());
    // `shorten` ends before its input does. A stream learns too late which frames it drops, and
    // whether a tail is wanted, to keep that from the nodes behind it.
    // Likewise for a summary of a generator that has ended, and for its deltas.
    const bool heeds_end = whole[i].format.is_summary() || graph.drawn.contains("deltas");
    const bool learns_too_late = graph.drawn.contains("shorten") ||
                                 (graph.tail && graph.drawn.contains("generator") && heeds_end);
    if (joined[i] != expected && !learns_too_late) CHECK(error_db(joined[i], expected) < -100);
  }
  ++tally.streamed;
}

void check_front_ends(const RandomGraph& graph, unsigned block, const std::vector<Audio>& expected,
                      Tally& tally) {
  ++tally.graphs;
  tally.with_expressions += graph.yaml().find("$(") != std::string::npos ? 1 : 0;
  const Folder here;
  write_file(here / "g.yaml", graph.yaml());
  Processor processor =
      Processor::from_file(here / "g.yaml", {graph.set, {build_path("tests/plugins")}, block});
  std::string command = fmt::format("earflow run g.yaml --block {} --plugin-path {}{}", block,
                                    build_path("tests/plugins"), graph.tail ? " --tail" : "");
  std::deque<std::vector<float>> samples;
  std::vector<RunInput> inputs;
  for (const Audio& audio : graph.inputs) {
    inputs.push_back({{audio.rate, std::uint32_t(audio.channels), std::uint32_t(audio.bands),
                       audio.frequencies, audio.decibels},
                      samples.emplace_back(audio.samples.begin(), audio.samples.end())});
    write_npz(here / fmt::format("in{}.npz", inputs.size()), inputs.back());
    command += fmt::format(" -i in{0}=in{0}.npz", inputs.size());
  }
  for (const std::string& value : graph.set) command += " --set '" + value + "'";
  for (const std::string& sink : processor.sinks()) command += fmt::format(" -o {0}={0}.npy", sink);
  const Outcome outcome = shell(here, command);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);

  const std::vector<RunOutput> outputs = processor.run(inputs, {graph.tail});
  std::vector<Format> formats;
  for (const RunInput& input : inputs) formats.push_back(input.format);
  tally.with_passes += plan(graph.plain_yaml(), formats).passes() > 1 ? 1 : 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CHECK(read_npy(here / processor.sinks()[i] + ".npy").samples == expected[i].samples);
    CHECK(Series(outputs[i].samples().begin(), outputs[i].samples().end()) == expected[i].samples);
  }
  check_stream(graph, processor, inputs, tally);
}

}  // namespace

TEST_CASE("the engine agrees with a whole-array evaluation of random graphs of every node type") {
  const Stock stock;
  const TypeList& types = stock.types;
  const std::vector<unsigned> blocks{1, 63, 256, 4096, 7, 1000, 128};
  std::set<std::string> drawn;
  Tally tally;
  for (unsigned seed = 0; seed < (slowed_down() ? 1 : 5) * types.size(); ++seed) {
    const RandomGraph graph(seed, types, stock.folder);
    drawn.insert(graph.drawn.begin(), graph.drawn.end());
    const std::string yaml = graph.yaml();
    const unsigned block = blocks[seed % blocks.size()];
    INFO("seed ", seed, ", block ", block, ", tail ", graph.tail, "\n", yaml);

    const std::vector<Audio> serial =
        run_all(graph.plain_yaml(), graph.inputs, {1, block, graph.tail});
    REQUIRE(serial.size() == graph.expected.size());
    for (std::size_t i = 0; i < serial.size(); ++i) {
      INFO("sink ", i);
      REQUIRE(serial[i].frames() == graph.expected[i].frames());
      if (serial[i].samples == graph.expected[i].samples) continue;
      // A resampler adds up in another order for other blocks, and zwicker has one. The deltas of
      // a steady level are a hundredth of it, but keep all of its rounding.
      const bool is_rough = graph.drawn.contains("resample") || graph.drawn.contains("zwicker") ||
                            graph.drawn.contains("deltas");
      CHECK(error_db(serial[i].samples, graph.expected[i].samples) < (is_rough ? -100 : -120));
    }
    for (const unsigned threads : {1, 2, 8}) {
      const std::vector<Audio> parallel =
          run_all(yaml, graph.inputs, {threads, block, graph.tail, graph.set});
      for (std::size_t i = 0; i < serial.size(); ++i)
        CHECK(parallel[i].samples == serial[i].samples);
    }
    check_front_ends(graph, block, serial, tally);
  }
  CHECK(tally.with_passes > tally.graphs / 20);
  CHECK(tally.streamed > tally.graphs / 3);
  CHECK(tally.with_expressions > tally.graphs / 3);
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
