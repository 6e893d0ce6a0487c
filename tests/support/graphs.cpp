#include "support/graphs.hpp"

#include <fmt/format.h>

#include <ostream>

#include "base/text.hpp"
#include "graph/changes.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"
#include "read/node_audio.hpp"
#include "runner/runner.hpp"
#include "support/places.hpp"

namespace earflow::test {

std::string chain(const std::vector<std::string>& nodes) {
  std::string yaml = "nodes:\n  in: {type: source}\n";
  std::string line = "in";
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    yaml += fmt::format("  n{}: {{{}}}\n", i, nodes[i]);
    line += fmt::format(" -> n{}", i);
  }
  return yaml + "  out: {type: sink}\nconnections:\n  - " + line + " -> out\n";
}

bool is_score(const std::string& name) {
  return name == "stoi" || name == "haspi" || name == "hasqi" || name == "haaqi";
}

std::string shipped(const std::string& name) { return read_source(find_graph(name))->text; }

Plan plan(const std::string& yaml, const std::vector<Format>& inputs, const How& how,
          Diagnostics* warnings) {
  Diagnostics ignored;
  Diagnostics& diagnostics = warnings != nullptr ? *warnings : ignored;
  Graph graph =
      load_graph(decode_source("test.yaml", yaml, build_path("share/earflow/graphs")),
                 {read_assignments("--set", how.set), {build_path("tests/plugins")}}, diagnostics);
  std::vector<Format> formats = inputs;
  formats.resize(graph.sources.size(), {48000});
  return {std::move(graph), formats, {{read_node_audio}, how.block}, diagnostics};
}

std::vector<Audio> run_all(const std::string& yaml, const std::vector<Audio>& inputs,
                           const How& how) {
  Job job{{}, {}, how.tail};
  std::vector<Format> formats;
  for (const Audio& input : inputs) {
    formats.push_back({input.rate, static_cast<std::uint32_t>(input.channels),
                       static_cast<std::uint32_t>(input.bands), input.frequencies, input.decibels});
    job.sources.emplace_back([&input, done = std::size_t{0}](std::span<float> room) mutable {
      const std::size_t count = std::min(room.size(), input.samples.size() - done);
      std::copy_n(input.samples.data() + done, count, room.data());
      done += count;
      return count / (input.channels * input.bands);
    });
  }
  Runner runner(plan(yaml, formats, how), {.threads = how.threads});

  std::vector<Audio> outputs(runner.plan().graph().sinks.size());
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const Format& format = runner.plan().sink_signal(i).format;
    outputs[i] = {format.rate, format.channels,    format.bands,
                  {},          format.frequencies, format.decibels};
    job.sinks.emplace_back([&all = outputs[i].samples](std::span<const float> samples) {
      all.insert(all.end(), samples.begin(), samples.end());
    });
  }
  runner.run(job);
  return outputs;
}

Audio run(const std::string& yaml, const Audio& input, const How& how) {
  return std::move(run_all(yaml, {input}, how).at(0));
}

std::string errors(const std::string& yaml, const std::vector<Format>& inputs, const How& how) {
  try {
    const Runner runner(plan(yaml, inputs, how), {});
  } catch (const GraphError& error) {
    return error.what();
  }
  return "";
}

std::string warnings(const std::string& yaml, const std::vector<Format>& inputs) {
  Diagnostics diagnostics;
  plan(yaml, inputs, {}, &diagnostics);
  return GraphError(diagnostics.take()).what();
}

Graph changed(const Plan& plan, const std::vector<std::string>& values) {
  Diagnostics ignored;
  return with_live_values(plan.graph(), read_assignments("value", values), ignored);
}

Series reported(const Plan& plan, const std::string& node, const std::string& key) {
  const std::vector<Finding> report =
      plan.node(find_name(plan.graph().nodes, node).value()).report();
  return report[find_name(report, key).value()].values;
}

std::ostream& operator<<(std::ostream& out, const Has& has) {
  return out << "text with \"" << has.part << '"';
}

}  // namespace earflow::test
