// The classes of earflow._native.core: Document, Graph and Stream.
#include <unistd.h>

#include <fmt/format.h>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>

#include "analysis/response.hpp"
#include "base/yaml_writer.hpp"
#include "conversions.hpp"
#include "gil.hpp"
#include "graph/changes.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/source_text.hpp"
#include "offline/memory_run.hpp"
#include "read/node_audio.hpp"
#include "runner/aligned_stream.hpp"
#include "runner/runner_pool.hpp"
#include "views/json_views.hpp"

namespace earflow {
namespace {

using Poll = std::function<void()>;

/// Runs `work(poll)` without the GIL, and lets Python handle its signals meanwhile.
template <class Work>
std::vector<RunOutput> interruptibly(unsigned threads, Work work) {
  using Time = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds patience(100);
  Unlocked unlocked;
  if (threads == 1) {
    return work([&, due = Time::now() + patience]() mutable {
      if (Time::now() < due) return;
      unlocked.handle_signals();
      due = Time::now() + patience;
    });
  }
  // Only the calling thread can handle signals, and `poll` may never be called on that.
  std::atomic<bool> stopping = false;
  auto result = std::async(std::launch::async, [&] {
    const AtWork at_work;
    return work([&] {
      if (stopping || is_python_exiting()) throw std::runtime_error("interrupted");
    });
  });
  try {
    while (result.wait_for(patience) != std::future_status::ready) unlocked.handle_signals();
  } catch (const nb::python_error&) {
    stopping = true;
    throw;
  }
  return result.get();
}

/// Errors name each value as `before`, its name, and `after`.
Assignments assignments_of(const nb::dict& values, const char* before, const char* after,
                           const std::string& folder = "") {
  Assignments all;
  for (const auto [key, value] : values) {
    const std::string name = bytes_text(nb::cast<nb::bytes>(key));
    const Position position{make_source(before + name + after, "", folder)};
    all.push_back({{name, position, value_of(value, position)}});
  }
  return all;
}

/// A graph with its designs. The GIL guards its members.
class DesignedGraph {
 public:
  DesignedGraph(Graph loaded, Diagnostics& diagnostics) : graph(std::move(loaded)) {
    warn_in_python(diagnostics.take());
  }

  /// Each input is a signal, or a path and the rate for a .npy file.
  nb::list run(const nb::list& given, std::optional<double> rate, bool tail, unsigned threads) {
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
      if (rate && !formats.empty() && std::ranges::count(formats, *rate, &Format::rate) == 0) {
        throw UsageError(
            fmt::format("rate is {:g}, but the input has its own of {:g} Hz; leave rate out, or "
                        "start the graph with a resample",
                        *rate, formats[0].rate));
      }
      const RunnerPool::Lease runner =
          kept.take(need(formats, rate.value_or(default_rate)), {threads}, diagnostics);
      return run_to_memory(*runner, opened, {tail, std::move(poll)}, diagnostics);
    }));
    warn_in_python(diagnostics.take());
    return signals;
  }

  Plan plan(const std::vector<GivenSignal>& likes, double rate, bool warns) {
    std::vector<Format> formats;
    for (const GivenSignal& like : likes) formats.push_back(input_of(like).format);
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
      pool_ = {new RunnerPool([] { return Facilities{read_node_audio}; }, default_block_frames,
                              most_designs),
               {getpid()}};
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
                            const std::vector<nb::bytes>& plugin_paths) {
  Diagnostics diagnostics;
  const LoadOptions options{followed_by(read_assignments("values", bytes_texts(stored)),
                                        assignments_of(values, "values['", "']")),
                            bytes_texts(plugin_paths)};
  return {load_graph(document, options, diagnostics), diagnostics};
}

/// The text of its document, and its values as NAME=YAML.
nb::tuple stored_form(const DesignedGraph& self) {
  const Making& making = *self.graph.making;
  nb::list values;
  for (const Assignment& value : making.options.values)
    values.append(text_bytes(value.name + "=" + yaml_line(value.value)));
  // The list has no ranks, so what has lost by its rank is taken away.
  for (const std::string& name : making.excluded) {
    if (self.graph.setting(name)) values.append(text_bytes(name + "=null"));
  }
  const std::string& text = making.document->source().text;
  return nb::make_tuple(text_bytes(text.empty() ? making.document->text() : text), values);
}

/// For each source its own file and rate, and for each sink its colours.
nb::tuple endpoint_values(const DesignedGraph& self) {
  const Graph& graph = self.graph;
  nb::list sources;
  nb::list colours;
  for (std::size_t i = 0; i < graph.sources.size(); ++i)
    sources.append(nb::make_tuple(text_bytes(graph.nodes[graph.sources[i]].text("file")),
                                  graph.stated_rate(i)));
  for (const std::size_t sink : graph.sinks) colours.append(graph.nodes[sink].text("colours"));
  return nb::make_tuple(sources, colours);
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

void bind_graphs(const nb::module_& module) {
  nb::class_<Document>(module, "Document")
      .def_static("empty",
                  [](const nb::bytes& name, const nb::bytes& folder) {
                    return Document(bytes_text(name), bytes_text(folder));
                  })
      .def_static("read",
                  [](const nb::bytes& text, const nb::bytes& name, const nb::bytes& folder) {
                    Diagnostics diagnostics;
                    Document document(
                        decode_source(bytes_text(name), bytes_text(text), bytes_text(folder)),
                        diagnostics);
                    diagnostics.throw_if_errors();
                    warn_in_python(diagnostics.take());
                    return document;
                  })
      .def("add",
           [](Document& self, const std::string& node, const std::string& type,
              const nb::dict& values) {
             const Assignments given =
                 assignments_of(values, (node + ".").c_str(), "", self.source().folder);
             self.add(node, type, {given.begin(), given.end()});
           })
      .def("add_plugin",
           [](Document& self, const nb::bytes& path) { self.add_plugin(bytes_text(path)); })
      .def("connect", &Document::connect)
      .def("load", load_document);

  nb::class_<DesignedGraph>(module, "Graph")
      .def("with_values",
           [](const DesignedGraph& self, const nb::dict& values) {
             Diagnostics diagnostics;
             return DesignedGraph(
                 with_values(self.graph, assignments_of(values, "values['", "']"), diagnostics),
                 diagnostics);
           })
      .def("sources",
           [](const DesignedGraph& self) { return self.graph.names(self.graph.sources); })
      .def("sinks", [](const DesignedGraph& self) { return self.graph.names(self.graph.sinks); })
      .def("parameters", [](const DesignedGraph& self) { return parameters_json(self.graph); })
      .def("endpoint_values", endpoint_values)
      .def("stored_form", stored_form)
      .def("to_yaml",
           [](const DesignedGraph& self) { return message_text(graph_text(self.graph)); })
      .def("save", [](const DesignedGraph& self,
                      const nb::bytes& path) { save_graph(self.graph, bytes_text(path)); })
      .def("run", &DesignedGraph::run, nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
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
