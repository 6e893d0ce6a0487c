#include "export/export.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "bundle/layout.h"
#include "export/cargo.hpp"
#include "export/trial.hpp"
#include "export/turtle.hpp"
#include "plugin/advice.hpp"
#include "runner/ends.hpp"

namespace earflow::lv2 {
namespace {

namespace fs = std::filesystem;

/// Throws unless a bundle may be written there.
fs::path checked_path(const std::string& given) {
  fs::path path = fs::path(given).has_filename() ? fs::path(given) : fs::path(given).parent_path();
  const auto is_plain = [](unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '_' || c == '-' || c == '.');
  };
  if (path.extension() != ".lv2")
    throw UsageError("a plugin is a folder NAME.lv2, and " + quote(given) +
                     " is no such name; hosts look for it in ~/.lv2, as with -o ~/.lv2/mine.lv2");
  if (!std::ranges::all_of(path.stem().string(), is_plain)) {
    throw UsageError(
        fmt::format("{} would be part of the plugin's URI, so it can have only ASCII letters, "
                    "digits, '_', '-' and '.'",
                    quote(path.stem().string())));
  }
  std::error_code ignored;
  const bool is_free = !fs::exists(path, ignored) ||
                       (fs::is_directory(path, ignored) && fs::is_empty(path, ignored));
  if (is_free ||
      (fs::exists(path / BUNDLE_SHAPE, ignored) && fs::exists(path / BUNDLE_RUNTIME, ignored)))
    return path;
  throw UsageError(
      quote(given) +
      " is there already, and is no plugin that earflow has made; remove it, or take another name");
}

/// Gives ports to the sources that would listen to a device. The others play their files.
std::vector<Format> source_formats(const Graph& graph, std::uint32_t channels,
                                   const Facilities& facilities, Shape& shape) {
  std::vector<Format> formats;
  for (const std::string& file : source_files(graph)) {
    const std::size_t source = formats.size();
    Format& format = formats.emplace_back(Format{default_rate, channels});
    if (file.empty()) {
      shape.inputs.add(graph.source(source).name, channels);
      continue;
    }
    if (!fs::is_regular_file(file))
      Diagnostics().fatal(graph.source(source).position,
                          "a plugin must carry " + quote(file) + ", and there is no such file");
    Reservation memory(facilities.budget);
    facilities.on_read(file, file);
    format.channels = facilities.read_audio(file, default_rate, memory).format.channels;
  }
  return formats;
}

/// Why a sink gets no port, and what would give it one.
std::string sink_fault(const Format& format) {
  if (format.decibels) return "gets levels in dB, which are no sound";
  if (format.bands > 1)
    return "gets " + count_of(format.bands, "band") + ", and a host plays one" +
           advice("bands_unfit");
  return fmt::format("gets a signal at {:g} Hz, which is not the host's rate{}", format.rate,
                     advice("rate_unfit"));
}

void add_sinks(const Plan& plan, Shape& shape, Diagnostics& diagnostics) {
  const std::vector<std::size_t> audio = audio_sinks(plan);
  const bool has_use = !audio.empty() || !summary_sinks(plan).empty();
  shape.outputs = PortGroups::of_audio_sinks(plan);
  for (std::size_t sink = 0; sink < plan.graph().sinks.size(); ++sink) {
    const Format& format = plan.sink_signal(sink).format;
    const GraphNode& node = plan.graph().sink(sink);
    if (!has_use) {
      diagnostics.fatal(node.position, fmt::format("a plugin gives audio or summaries, and {} {}",
                                                   quote(node.name), sink_fault(format)));
    }
    if (std::ranges::count(audio, sink) > 0) continue;
    if (format.is_summary() || (format.bands == 1 && !is_audio(format))) {
      shape.meters.push_back({sink, format.channels, format.bands, format.is_summary()});
    } else {
      diagnostics.warn(node.position, fmt::format("{} has no port, since it {}", quote(node.name),
                                                  sink_fault(format)));
    }
  }
}

void try_at_usual_rates(const OutputFolder& bundle, const Graph& graph, Diagnostics& diagnostics) {
  if (const std::string fault = try_bundle(bundle.place(), default_rate); !fault.empty())
    diagnostics.fatal(graph.position, "as a plugin, the graph " + fault);
  for (const double rate : {44100, 96000}) {
    if (const std::string fault = try_bundle(bundle.place(), rate); !fault.empty())
      diagnostics.warn(graph.position, "the plugin " + fault);
  }
}

}  // namespace

Exported export_bundle(const Graph& graph, const ExportOptions& options, Diagnostics& diagnostics) {
  const fs::path path = checked_path(options.path);
  const std::string name = path.stem();
  Cargo cargo;
  const Facilities facilities = cargo.noting(options.facilities);
  Shape shape{"urn:earflow:" + name};
  const Plan plan = plan_for_host(graph, source_formats(graph, options.channels, facilities, shape),
                                  {facilities}, diagnostics);
  add_sinks(plan, shape, diagnostics);
  const Ports ports = list_ports(plan, shape);

  OutputFolder bundle(path);
  cargo.pack(graph, bundle);
  bundle.write(BUNDLE_SHAPE, shape_text(shape));
  bundle.write(BUNDLE_PORTS, plugin_turtle(shape.uri, name, graph.description, ports));
  try_at_usual_rates(bundle, graph, diagnostics);
  // Last, since a host that looks through the folder meanwhile goes by this file.
  bundle.write("manifest.ttl", manifest_turtle(shape.uri));
  options.before_commit();
  bundle.commit();
  return {shape.uri, ports};
}

}  // namespace earflow::lv2
