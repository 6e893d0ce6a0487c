// earflow._native.core, with its plain functions.
#include <algorithm>
#include <cmath>

#include "base/formats.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "conversions.hpp"
#include "figures/column_pool.hpp"
#include "gil.hpp"
#include "graph/inclusion.hpp"
#include "graph/source_text.hpp"
#include "interruption.hpp"
#include "offline/table.hpp"
#include "plugin/registry.hpp"
#include "read/audio_reader.hpp"
#include "read/scale_watch.hpp"
#include "runner/gatherer.hpp"
#include "system/installation.hpp"
#include "views/json_views.hpp"
#include "write/writer.hpp"

namespace earflow {
namespace {

/// The samples to read or write at a time: whole frames, and about 65536.
std::size_t chunk_samples(const Format& format) {
  return width_of(format) * std::max<std::size_t>(65536 / width_of(format), 1);
}

std::vector<RunOutput> read_all(AudioReader& reader, const Poll& poll) {
  Gatherer gatherer(as_input(reader.format()));
  const std::size_t width = width_of(reader.format());
  std::vector<float> chunk(chunk_samples(reader.format()));
  for (std::size_t got = chunk.size(); got == chunk.size();) {
    got = width * reader.read(chunk);
    gatherer.add(0, std::span(chunk).first(got));
    poll();
  }
  return gatherer.take();
}

/// Returns the signal, and a warning or "".
nb::tuple read_signal(const nb::bytes& path, const nb::bytes& shown_name, double array_rate) {
  const std::string file = bytes_text(path);
  const std::string name = bytes_text(shown_name);
  std::string warning;
  const nb::list signals = signals_of(interruptibly(1, [&](const Poll& poll) {
    AudioReader reader(file, name, array_rate);
    std::vector<RunOutput> one = read_all(reader, poll);
    warning = reader.warning();
    return one;
  }));
  return nb::make_tuple(signals[0], message_text(warning));
}

/// Returns the warnings.
nb::list save(const GivenSignal& given, const nb::bytes& path, const std::string& encoding,
              const std::string& colours) {
  const RunInput signal = input_of(given);
  const WriteRequest request{bytes_text(path),
                             signal.format,
                             {{"format", encoding}, {"colours", colours}},
                             std::get<0>(given).shape(0)};
  require_known_output(request.path);
  std::unique_ptr<Writer> writer;
  {
    const Unlocked unlocked;
    writer = open_writer(request);
    const std::size_t step = chunk_samples(signal.format);
    for (std::size_t done = 0; done < signal.samples.size(); done += step)
      writer->write(signal.samples.subspan(done, std::min(step, signal.samples.size() - done)));
    writer->finish();
    writer->commit();
  }
  nb::list warnings;
  if (!writer->warning().empty()) warnings.append(message_text(writer->warning()));
  if (writer->clipped() > 0)
    warnings.append(
        message_text(count_of(writer->clipped(), "sample") + " clipped in " + quote(request.path)));
  return warnings;
}

Cochleagram pooled(const GivenSignal& given, const std::string& colours) {
  const RunInput signal = input_of(given);
  const Unlocked unlocked;
  ColumnPool pool(signal.format);
  pool.add(signal.samples);
  return pool.picture(colours);
}

nb::bytes node_types(const std::optional<nb::bytes>& plugin) {
  Registry registry;
  plugin ? registry.add(bytes_text(*plugin)) : registry.add_search_path({});
  NodeTypes types = registry.types();
  if (!plugin) types.push_back(graph_node_type());
  return text_bytes(types_json(types));
}

void add_row(Table& table, const nb::bytes& file, const std::vector<std::string>& sinks,
             const std::vector<GivenSignal>& signals) {
  std::vector<Summary> summaries;
  for (const GivenSignal& given : signals) {
    const RunInput signal = input_of(given);
    summaries.push_back({sinks.at(summaries.size()),
                         signal.format,
                         {signal.samples.begin(), signal.samples.end()}});
  }
  table.add(bytes_text(file), summaries);
}

void bind_table(const nb::module_& module) {
  nb::class_<Table>(module, "Table")
      .def_static("open", [](const nb::bytes& path) { return Table(bytes_text(path)); })
      .def("is_of", &Table::is_of)
      .def("has",
           [](const Table& self, const nb::bytes& file) { return self.has(bytes_text(file)); })
      .def("add", add_row)
      .def("save", &Table::save);
}

void bind_functions(nb::module_& module) {
  module.def("find_graph",
             [](const nb::bytes& graph) { return text_bytes(find_graph(bytes_text(graph))); });
  module.def("find_shipped_graph", [](const nb::bytes& name) {
    const std::optional<std::string> path = shipped_graph(bytes_text(name));
    return text_bytes(path ? *path : find_graph(bytes_text(name)));
  });
  module.def("read_graph",
             [](const nb::bytes& path) { return text_bytes(read_source(bytes_text(path))->text); });
  module.def("shipped_graphs", shipped_graph_names);
  module.def("shipped_folder", [] { return message_text(printable(installed_graph_folder())); });
  module.def("node_types", node_types, nb::arg("plugin").none());
  module.def("shape_fault", [](const std::vector<std::uint64_t>& shape, std::size_t centres) {
    return shape_fault(shape, centres);
  });
  module.def("format_fault", [](const GivenSignal& given) {
    return signal_fault(input_of(given).format, std::get<0>(given).shape(0));
  });
  module.def("first_not_finite", [](const Frames& frames) {
    const std::span<const float> samples(frames.data(), frames.size());
    return std::isfinite(peak(samples)) ? samples.size() : first_not_finite(samples);
  });
  module.def("scale_flaw", [](const GivenSignal& given) {
    const RunInput signal = input_of(given);
    ScaleWatch watch(signal.format);
    watch.add(signal.samples, peak(signal.samples));
    return watch.flaw();
  });
  module.def("read", read_signal);
  module.def("save", save);
  module.def("picture", [](const GivenSignal& given, const std::string& colours) {
    return text_bytes(draw(pooled(given, colours)));
  });
  module.def("pool", [](const GivenSignal& given, const std::string& colours) {
    const Cochleagram picture = pooled(given, colours);
    const auto [low, high] = picture.range();
    return nb::make_tuple(nb::bytes(picture.values.data(), picture.values.size() * sizeof(float)),
                          picture.column_seconds, picture.value_label(), low, high);
  });
}

}  // namespace
}  // namespace earflow

NB_MODULE(core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's own signature.
  nanobind::set_leak_warnings(false);  // Graphs at the top of a module may outlive the interpreter.
  nanobind::register_exception_translator(earflow::raise_in_python);
  earflow::wait_for_work_at_exit();
  module.attr("version") = EARFLOW_VERSION;
  earflow::bind_documents(module);
  earflow::bind_graphs(module);
  earflow::bind_table(module);
  earflow::bind_functions(module);
}
