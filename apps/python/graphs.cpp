// The classes of earflow._native.core: Graph, Plan and Stream.
#include <unistd.h>

#include <fmt/format.h>
#include <algorithm>
#include <atomic>

#include "analysis/response.hpp"
#include "base/text.hpp"
#include "conversions.hpp"
#include "function_type.hpp"
#include "graph/changes.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/tap.hpp"
#include "interruption.hpp"
#include "offline/memory_run.hpp"
#include "read/node_audio.hpp"
#include "runner/aligned_stream.hpp"
#include "runner/runner_pool.hpp"
#include "views/json_views.hpp"

namespace earflow {
namespace {

std::atomic<std::size_t> designs_made = 0;

/// A pool calls this once for each design, and once for each further runner of it. Tests read the
/// count.
Facilities new_facilities() {
  ++designs_made;
  return {read_node_audio};
}

/// A graph with its designs. The GIL guards its members.
class DesignedGraph {
 public:
  explicit DesignedGraph(Graph loaded) : graph(std::move(loaded)) {}

  /// Each input is a signal, or a path and the rate for a .npy file.
  nb::list run(const nb::list& given, std::optional<double> rate, bool tail, unsigned threads,
               std::optional<std::uint64_t> seed) {
    std::vector<RunInput> inputs;
    for (const nb::handle item : given) {
      inputs.push_back(
          nb::len(item) == 2
              ? RunInput{{nb::cast<double>(item[1])}, {}, bytes_text(nb::cast<nb::bytes>(item[0]))}
              : input_of(nb::cast<GivenSignal>(item, false)));
    }
    Diagnostics diagnostics;
    nb::list signals = signals_of(interruptibly(threads, [&, &kept = pool()](Poll poll) {
      Inputs opened(graph, inputs);
      const std::vector<Format>& formats = opened.formats();
      const auto own = std::span(formats).first(formats.size() - graph.stand_ins);
      if (rate && !own.empty() && std::ranges::count(own, *rate, &Format::rate) == 0) {
        throw UsageError(
            fmt::format("rate is {:g}, but the input has its own of {:g} Hz; leave rate out, or "
                        "start the graph with a resample",
                        *rate, formats[0].rate));
      }
      const RunnerPool::Lease runner =
          kept.take(need(formats, rate.value_or(default_rate)), {threads}, diagnostics);
      if (seed) runner->reset(seed);
      return run_to_memory(*runner, opened, {tail, std::move(poll)}, diagnostics);
    }));
    warn_in_python(diagnostics.take());
    return signals;
  }

  Plan plan(const std::vector<GivenSignal>& empty_inputs, double rate, bool warns) {
    std::vector<Format> formats;
    for (const GivenSignal& empty : empty_inputs) formats.push_back(input_of(empty).format);
    Plan made = [&, &kept = pool()] {
      const Unlocked unlocked;
      return kept.plan(need(formats, rate));
    }();
    if (warns) warn_in_python(made.warnings());
    return made;
  }

  Graph graph;

 private:
  /// A forked child leaves its parent's pool alone, whose locks and threads it did not inherit.
  struct UnlessInherited {
    pid_t owner;
    void operator()(const RunnerPool* pool) const {
      if (owner == getpid()) delete pool;
    }
  };

  RunnerPool& pool() {
    constexpr std::size_t most_designs = 32;
    if (!pool_ || pool_.get_deleter().owner != getpid())
      pool_ = {new RunnerPool(new_facilities, default_block_frames, most_designs), {getpid()}};
    return *pool_;
  }

  RunnerPool::Need need(const std::vector<Format>& formats, double rate) const {
    check_inputs(graph, formats, rate);
    return {graph, formats, rate};
  }

  std::unique_ptr<RunnerPool, UnlessInherited> pool_{nullptr, {0}};
};

DesignedGraph load_document(const Document& document, const nb::dict& values,
                            const std::vector<nb::bytes>& stored,
                            const std::vector<nb::bytes>& plugin_paths, bool has_functions,
                            bool warns) {
  Diagnostics diagnostics;
  LoadOptions options{followed_by(read_assignments("values", bytes_texts(stored)),
                                  assignments_of(values, "values['", "']")),
                      bytes_texts(plugin_paths)};
  if (has_functions) options.node_types = {function_type()};
  DesignedGraph loaded(load_graph(document, options, diagnostics));
  if (warns) warn_in_python(diagnostics.take());
  return loaded;
}

DesignedGraph changed(const DesignedGraph& self, const nb::dict& values) {
  Diagnostics diagnostics;
  DesignedGraph loaded(
      with_values(self.graph, assignments_of(values, "values['", "']"), diagnostics));
  warn_in_python(diagnostics.take());
  return loaded;
}

/// The values that the graph has been given from outside its document.
nb::dict given_values(const DesignedGraph& self) {
  const Making& making = *self.graph.making;
  nb::dict values;
  for (const Assignment& value : making.options.values)
    values[text_bytes(value.name)] = plain_of(value.value);
  // Of two values that exclude each other, the higher `Assignment::rank` has won. A dict cannot
  // hold ranks, so the loser is set to None.
  for (const std::string& name : making.excluded) {
    if (self.graph.setting(name)) values[text_bytes(name)] = nb::none();
  }
  return values;
}

/// Each node's name, type and senders, with senders first.
nb::list wiring(const DesignedGraph& self) {
  nb::list nodes;
  for (const std::size_t index : self.graph.order) {
    const GraphNode& node = self.graph.nodes[index];
    nb::list senders;
    for (const Connection& from : node.inputs) senders.append(self.graph.nodes[from.node].name);
    nodes.append(nb::make_tuple(node.name, node.type->name, senders));
  }
  return nodes;
}

DesignedGraph part_for_signals(const DesignedGraph& self, const std::vector<std::string>& names) {
  std::vector<NamedSignal> wanted;
  for (const std::string& name : names) wanted.push_back(named_signal(self.graph, name));
  return DesignedGraph(part_of(self.graph, wanted, function_type()));
}

DesignedGraph part_for_inputs(const DesignedGraph& self, const std::string& node) {
  const Graph& graph = self.graph;
  std::vector<NamedSignal> wanted;
  for (const Connection& from : graph.nodes[find_signal(graph, node).node].inputs)
    wanted.push_back({graph.nodes[from.node].name, from});
  return DesignedGraph(part_of(graph, wanted, function_type()));
}

/// For each source its own file and rate.
nb::list own_inputs(const DesignedGraph& self) {
  const Graph& graph = self.graph;
  nb::list sources;
  for (std::size_t i = 0; i < graph.sources.size(); ++i)
    sources.append(nb::make_tuple(text_bytes(graph.nodes[graph.sources[i]].text("file")),
                                  graph.stated_rate(i)));
  return sources;
}

nb::list sink_colours(const DesignedGraph& self) {
  const Graph& graph = self.graph;
  nb::list colours;
  for (const std::size_t sink : graph.sinks) colours.append(graph.nodes[sink].text("colours"));
  return colours;
}

nb::tuple response(const Plan& plan, bool sweep, double low_hz, double high_hz) {
  Response measured{};
  {
    const Unlocked unlocked;
    Runner runner(plan, {});
    measured = measure_response(runner, {.sweep = sweep, .low_hz = low_hz, .high_hz = high_hz});
  }
  nb::list bands;
  for (const BandResponse& band : measured.bands) {
    bands.append(
        nb::make_tuple(band.sink, band.channel, band.band, band.magnitude_db, band.phase_degrees,
                       nb::bytes(band.impulse.data(), band.impulse.size() * sizeof(float))));
  }
  return nb::make_tuple(measured.frequencies, measured.lead, measured.caveat, bands);
}

nb::list process(AlignedStream& stream, const std::vector<Frames>& blocks, std::size_t frames) {
  std::vector<std::span<const float>> inputs;
  for (const Frames& block : blocks) inputs.emplace_back(block.data(), block.size());
  return signals_of(
      interruptibly(1, [&](const Poll& poll) { return stream.process(frames, inputs, poll); }));
}

nb::list flush(AlignedStream& stream, bool tail) {
  Diagnostics diagnostics;
  nb::list signals = signals_of(
      interruptibly(1, [&](const Poll& poll) { return stream.flush(tail, poll, diagnostics); }));
  warn_in_python(diagnostics.take());
  return signals;
}

void set_live(AlignedStream& stream, const nb::dict& values) {
  Diagnostics diagnostics;
  const Graph changed =
      with_live_values(stream.plan().graph(), assignments_of(values, "", ""), diagnostics);
  {
    const Unlocked unlocked;
    stream.glide_to(changed, diagnostics);
  }
  warn_in_python(diagnostics.take());
}

}  // namespace

void bind_graphs(nb::module_& module) {
  module.def("designs_made", [] { return designs_made.load(); });

  nb::class_<DesignedGraph>(module, "Graph")
      .def_static("load", load_document)
      .def("with_values", changed)
      .def("part_for_signals", part_for_signals)
      .def("part_for_inputs", part_for_inputs)
      .def("wiring", wiring)
      .def("sources",
           [](const DesignedGraph& self) { return self.graph.names(self.graph.sources); })
      .def("sinks", [](const DesignedGraph& self) { return self.graph.names(self.graph.sinks); })
      .def("parameters", [](const DesignedGraph& self) { return parameters_json(self.graph); })
      .def("own_inputs", own_inputs)
      .def("sink_colours", sink_colours)
      .def("given_values", given_values)
      .def("numbers",
           [](const DesignedGraph& self, const std::string& name) {
             const std::optional<Setting> setting = self.graph.setting(name);
             return setting ? setting->argument.numbers : std::vector<double>{};
           })
      .def("takes_curve",
           [](const DesignedGraph& self, const std::string& name) {
             const std::optional<Setting> setting = self.graph.setting(name);
             return !setting || setting->parameter.shape == Shape::per_band;
           })
      .def("document", [](const DesignedGraph& self) { return document_of(self.graph); })
      .def("to_yaml",
           [](const DesignedGraph& self) { return message_text(graph_text(self.graph)); })
      .def("save", [](const DesignedGraph& self,
                      const nb::bytes& path) { save_graph(self.graph, bytes_text(path)); })
      .def("run", &DesignedGraph::run, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
           nb::arg().none())
      .def("plan", &DesignedGraph::plan);

  nb::class_<Plan>(module, "Plan")
      .def("inspect", [](const Plan& self) { return text_bytes(plan_json(self)); })
      .def("latency", &Plan::latency)
      .def("response", response);

  nb::class_<AlignedStream>(module, "Stream")
      .def(nb::init<Plan>())
      .def("process", process)
      .def("flush", flush)
      .def("set", set_live)
      .def("reset", &AlignedStream::reset);
}

}  // namespace earflow
