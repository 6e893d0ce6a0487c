// earflow._native.core: the Processor for Python. The package checks arguments before they get
// here.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <future>

#include "analysis/response.hpp"
#include "base/formats.hpp"
#include "base/peak.hpp"
#include "base/text.hpp"
#include "embed/processor_state.hpp"
#include "figures/column_pool.hpp"
#include "gil.hpp"
#include "graph/inclusion.hpp"
#include "graph/source_text.hpp"
#include "offline/file_run.hpp"
#include "plugin/registry.hpp"
#include "views/json_views.hpp"

namespace earflow {
namespace {

namespace nb = nanobind;
using Frames = nb::ndarray<const float, nb::ndim<3>, nb::c_contig, nb::device::cpu>;
/// Samples, rate, frequencies and whether they are decibels.
using GivenSignal = std::tuple<Frames, double, std::vector<double>, bool>;

std::string bytes_text(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
nb::bytes text_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

/// Paths in a message need not be UTF-8.
nb::object message_text(const std::string& text) {
  return nb::steal(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

RunInput input_of(const GivenSignal& given) {
  const auto& [frames, rate, frequencies, decibels] = given;
  return {{rate, static_cast<std::uint32_t>(frames.shape(1)),
           static_cast<std::uint32_t>(frames.shape(2)), frequencies, decibels},
          {frames.data(), frames.size()}};
}

std::vector<Format> formats_of(const std::vector<GivenSignal>& signals) {
  std::vector<Format> formats;
  for (const GivenSignal& signal : signals) formats.push_back(input_of(signal).format);
  return formats;
}

/// The array takes over the output's memory.
nb::list signals_of(std::vector<RunOutput> outputs) {
  nb::list signals;
  for (RunOutput& output : outputs) {
    const Format& format = output.format;
    float* samples = output.memory.get();
    const nb::capsule owner(output.memory.release(),
                            [](void* memory) noexcept { std::free(memory); });
    const nb::ndarray<nb::numpy, float> array(
        samples, {output.frames, format.channels, format.bands}, owner);
    const nb::bytes centres(format.frequencies.data(), format.frequencies.size() * sizeof(double));
    signals.append(nb::make_tuple(array, format.rate, centres, format.decibels));
  }
  return signals;
}

/// Runs `work(poll)` without the GIL, and lets Python handle its signals meanwhile.
template <class Work>
std::vector<RunOutput> interruptibly(const Processor& processor, Work work) {
  using Time = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds patience(100);
  Unlocked unlocked;
  if (ProcessorInside::of(processor).options.threads == 1) {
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

/// Each input is a signal, or a path and the rate for a .npy file.
nb::list run(Processor& processor, const nb::list& given, bool tail) {
  std::vector<RunInput> inputs;
  for (const nb::handle item : given) {
    inputs.push_back(
        nb::len(item) == 2
            ? RunInput{{nb::cast<double>(item[1])}, {}, bytes_text(nb::cast<nb::bytes>(item[0]))}
            : input_of(nb::cast<GivenSignal>(item, false)));
  }
  return signals_of(interruptibly(processor, [&](std::function<void()> poll) {
    return processor.run(inputs, {tail, std::move(poll)});
  }));
}

nb::list process(Processor& processor, const std::vector<Frames>& blocks, std::size_t frames) {
  return signals_of(interruptibly(processor, [&](const std::function<void()>& poll) {
    constexpr std::size_t frames_between_polls = 8192;
    std::vector<RunOutput> outputs(processor.sinks().size());
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      outputs[i].format = processor.output_format(i);
      // One frame more, since the input goes in several calls, and each rounds its own size up.
      const std::size_t room = processor.output_size(frames, i) + processor.output_size(1, i);
      outputs[i].memory.reset(static_cast<float*>(std::malloc(room * sizeof(float))));
      if (!outputs[i].memory) throw std::bad_alloc();
    }
    for (std::size_t done = 0; done < frames; done += frames_between_polls) {
      const std::size_t count = std::min(frames - done, frames_between_polls);
      std::vector<std::span<const float>> inputs;
      for (const Frames& block : blocks) {
        const std::size_t width = block.shape(1) * block.shape(2);
        inputs.emplace_back(block.data() + done * width, count * width);
      }
      std::vector<std::span<float>> rooms;
      for (std::size_t i = 0; i < outputs.size(); ++i)
        rooms.emplace_back(outputs[i].memory.get() + outputs[i].samples().size(),
                           processor.output_size(count, i));
      processor.process(count, inputs, rooms);
      for (std::size_t i = 0; i < outputs.size(); ++i)
        outputs[i].frames += rooms[i].size() / width_of(outputs[i].format);
      poll();
    }
    return outputs;
  }));
}

/// Each warning once, so that a design that is kept does not warn again.
nb::list take_warnings(const Processor& processor) {
  nb::list texts;
  for (const Diagnostic& warning : processor.warnings()) texts.append(message_text(warning.text));
  auto& state = ProcessorInside::of(processor);
  state.load_warnings = state.design_warnings = state.change_warnings = state.run_warnings = {};
  return texts;
}

/// For each source its own file and rate, and for each sink its colours.
nb::tuple endpoint_values(const Processor& processor) {
  const Graph& graph = ProcessorInside::of(processor).graph;
  nb::list sources;
  nb::list colours;
  for (std::size_t i = 0; i < graph.sources.size(); ++i)
    sources.append(nb::make_tuple(text_bytes(graph.nodes[graph.sources[i]].text("file")),
                                  graph.stated_rate(i)));
  for (const std::size_t sink : graph.sinks) colours.append(graph.nodes[sink].text("colours"));
  return nb::make_tuple(sources, colours);
}

nb::tuple response(const Processor& processor, bool sweep, double low_hz, double high_hz) {
  Response measured{};
  {
    const Unlocked unlocked;
    measured = measure_response(ProcessorInside::of(processor).prepared(),
                                {.sweep = sweep, .low_hz = low_hz, .high_hz = high_hz});
  }
  nb::list bands;
  for (const BandResponse& band : measured.bands) {
    bands.append(
        nb::make_tuple(band.sink, band.channel, band.band, band.magnitude_db, band.phase_degrees,
                       nb::bytes(band.impulse.data(), band.impulse.size() * sizeof(float))));
  }
  return nb::make_tuple(measured.frequencies, measured.lead, measured.caveat, bands);
}

/// Returns the warnings.
nb::list save(const GivenSignal& given, const nb::bytes& path, const std::string& encoding,
              const std::string& colours) {
  const RunInput signal = input_of(given);
  const WriteRequest request{bytes_text(path), signal.format, encoding, std::get<0>(given).shape(0),
                             colours};
  require_known_output(request.path);
  std::unique_ptr<Writer> writer;
  {
    const Unlocked unlocked;
    writer = open_writer(request);
    const std::size_t step =
        width_of(signal.format) * std::max<std::size_t>(65536 / width_of(signal.format), 1);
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
  if (!plugin)
    types.push_back(std::make_shared<const NodeType>(NodeType{graph_node_description(), {}, {}}));
  return text_bytes(types_json(types));
}

void raise_in_python(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const GraphError& error) {
    const Diagnostic& first = error.first_error();
    const nb::object type = nb::module_::import_("earflow._errors").attr("GraphError");
    PyErr_SetObject(
        type.ptr(),
        type(message_text(error.what()), message_text(first.file), first.line, first.column).ptr());
  } catch (const UsageError& error) {
    PyErr_SetObject(PyExc_ValueError, message_text(error.what()).ptr());
  } catch (const std::runtime_error& error) {
    PyErr_SetObject(PyExc_RuntimeError, message_text(error.what()).ptr());
  }
}

void bind_processor(const nb::module_& module) {
  using WithoutLock = nb::call_guard<Unlocked>;
  nb::class_<Processor>(module, "Processor")
      .def_static(
          "load",
          [](const nb::bytes& text, const nb::bytes& name, const nb::bytes& folder,
             const std::vector<nb::bytes>& values, const std::vector<nb::bytes>& plugin_paths) {
            ProcessorOptions options{.block_frames = default_block_frames};
            for (const nb::bytes& value : values) options.set.push_back(bytes_text(value));
            for (const nb::bytes& path : plugin_paths)
              options.plugin_paths.push_back(bytes_text(path));
            return Processor::from_string(bytes_text(text), bytes_text(name), bytes_text(folder),
                                          options);
          })
      .def("sibling", &Processor::sibling)
      .def("sources", &Processor::sources)
      .def("sinks", &Processor::sinks)
      .def("endpoint_values", endpoint_values)
      .def("to_yaml", [](const Processor& self) { return message_text(self.to_yaml()); })
      .def("source_rates",
           [](const Processor& self) {
             const Plan& plan = ProcessorInside::of(self).prepared().plan();
             std::vector<double> rates;
             for (std::size_t i = 0; i < plan.graph().sources.size(); ++i)
               rates.push_back(plan.source_format(i).rate);
             return rates;
           })
      .def("take_warnings", take_warnings)
      .def("run", run)
      .def(
          "prepare",
          [](Processor& self, const std::vector<GivenSignal>& likes) {
            self.prepare(formats_of(likes));
          },
          WithoutLock())
      .def(
          "prepare_run",
          [](Processor& self, const std::vector<GivenSignal>& likes, double rate) {
            ProcessorInside::of(self).rate_without_sources = rate;
            ProcessorInside::of(self).prepare_run(formats_of(likes));
          },
          WithoutLock())
      .def("inspect", [](const Processor& self) { return text_bytes(self.inspect()); })
      .def("response", response)
      .def("latency",
           [](const Processor& self) {
             return ProcessorInside::of(self).prepared().plan().latency();
           })
      .def("sink_latency", &Processor::latency)
      .def("output_length", &Processor::output_length)
      .def("process", process)
      .def("flush",
           [](Processor& self, bool tail) {
             return signals_of(interruptibly(self, [&](std::function<void()> poll) {
               return self.flush({tail, std::move(poll)});
             }));
           })
      .def("set", &Processor::set_yaml, WithoutLock())
      .def("reset", &Processor::reset, WithoutLock());
}

void bind_functions(nb::module_& module) {
  module.def("find_graph", [](const nb::bytes& graph) {
    const std::shared_ptr<const SourceText> source = read_source(find_graph(bytes_text(graph)));
    return nb::make_tuple(text_bytes(source->name), text_bytes(source->text));
  });
  module.def("shipped_graphs", shipped_graph_names);
  module.def("node_types", node_types, nb::arg("plugin").none());
  module.def("shape_fault", [](const std::vector<std::uint64_t>& shape, std::size_t centres) {
    return shape_fault(shape, centres);
  });
  module.def("format_fault",
             [](const GivenSignal& given) { return format_fault(input_of(given).format); });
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
  module.def("save", save);
  module.def("picture", [](const GivenSignal& given, const std::string& colours) {
    return text_bytes(draw(pooled(given, colours)));
  });
  module.def("pool", [](const GivenSignal& given, const std::string& colours) {
    const Cochleagram picture = pooled(given, colours);
    const auto [low, high] = picture.range();
    return nb::make_tuple(nb::bytes(picture.values.data(), picture.values.size() * sizeof(float)),
                          picture.column_seconds, picture.in_decibels, low, high);
  });
}

}  // namespace
}  // namespace earflow

NB_MODULE(core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's own signature.
  nanobind::set_leak_warnings(false);  // Graphs at the top of a module may outlive the interpreter.
  nanobind::register_exception_translator(earflow::raise_in_python);
  earflow::wait_for_work_at_exit();
  earflow::bind_processor(module);
  earflow::bind_functions(module);
}
