#include <algorithm>
#include <earflow/earflow.hpp>
#include <optional>
#include <stdexcept>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "base/yaml.hpp"
#include "graph/changes.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/source_text.hpp"
#include "offline/memory_run.hpp"
#include "read/node_audio.hpp"
#include "runner/ends.hpp"
#include "runner/gatherer.hpp"
#include "runner/runner.hpp"
#include "views/json_views.hpp"

namespace earflow {
namespace {

void expect(bool condition, const char* rule) {
  if (!condition) throw std::invalid_argument(std::string("earflow::Processor: ") + rule);
}

const char* way_out_in_code(Remedy remedy) {
  switch (remedy) {
    case Remedy::more_memory: return "ProcessorOptions::memory_limit raises it";
    case Remedy::more_memory_or_smaller_block:
      return "ProcessorOptions::memory_limit raises it, and a smaller block_frames needs less";
    case Remedy::smaller_block: return "lower ProcessorOptions::block_frames";
    case Remedy::rate_for_array: return "give one in RunInput::format";
    default: return "";
  }
}

/// Throws what `work` throws, with the way out in the terms of this class.
template <class Work>
auto explained(Work work) try {
  return work();
} catch (const GraphError& error) {
  std::vector<Diagnostic> all = error.diagnostics();
  for (Diagnostic& diagnostic : all) diagnostic = explain(diagnostic, way_out_in_code);
  throw GraphError(std::move(all));
} catch (const FileError& error) {
  throw FileError(error.path(), explain(error, way_out_in_code), error.remedy());
} catch (const Error& error) {
  if (error.remedy() == Remedy::none) throw;
  throw Error(explain(error, way_out_in_code), error.remedy());
}

std::uintptr_t address_of(const float* sample) { return reinterpret_cast<std::uintptr_t>(sample); }

bool overlap(std::span<const float> a, std::span<const float> b) {
  return !a.empty() && !b.empty() && address_of(a.data()) < address_of(b.data() + b.size()) &&
         address_of(b.data()) < address_of(a.data() + a.size());
}

}  // namespace

struct __attribute__((visibility("hidden"))) Processor::State {
  State(Graph graph, ProcessorOptions chosen)
      : options(std::move(chosen)), loaded(std::move(graph)), present(loaded) {
    expect(options.block_frames >= 1 && options.block_frames <= limits::block_frames &&
               options.threads >= 1,
           "block_frames or threads is out of range");
  }

  static Processor load(const std::shared_ptr<const SourceText>& source,
                        const ProcessorOptions& options) {
    Diagnostics diagnostics;
    const LoadOptions how{read_assignments("ProcessorOptions::set", options.set),
                          options.plugin_paths, options.node_types};
    auto state = std::make_unique<State>(load_graph(source, how, diagnostics), options);
    state->load_warnings = diagnostics.take();
    return Processor(std::move(state));
  }

  Runner& prepared() const {
    expect(runner != nullptr, "call prepare first");
    return *runner;
  }

  Runner& streaming() const {
    expect(!prepared().has_ended(), "the input has ended; call reset first");
    if (!is_for_stream) require_stream(runner->plan());
    return *runner;
  }

  const Signal& sink_signal(std::size_t sink) const {
    expect(sink < loaded.sinks.size(), "there is no such sink");
    return prepared().plan().sink_signal(sink);
  }

  /// If this throws, the runner stays as it was.
  void prepare(std::vector<Format> inputs, bool is_stream) {
    check_inputs(present, inputs, rate_without_sources);
    expect(!is_stream || std::ranges::none_of(inputs, &Format::is_summary),
           "an input of a stream has the impossible rate 0");
    const bool waits_for_blocks = is_stream && options.threads == 1;
    const EngineOptions how{options.threads, waits_for_blocks ? options.block_frames : 0};
    if (!is_stream && runner && runner->options() == how &&
        std::ranges::equal(inputs, formats, is_identical))
      return;
    const Facilities facilities{read_node_audio,
                                std::make_shared<MemoryBudget>(options.memory_limit)};
    Diagnostics diagnostics;
    Plan plan(present, inputs, {facilities, options.block_frames, rate_without_sources},
              diagnostics);
    if (is_stream) require_stream(plan);
    runner = std::make_unique<Runner>(std::move(plan), how);
    is_for_stream = is_stream;
    formats = std::move(inputs);
    design_warnings = diagnostics.take();
  }

  void set(const std::string& name, Value value) {
    Runner& running = prepared();
    Diagnostics diagnostics;
    const Position position = value.position;
    Graph changed =
        with_live_values(present, {{{name, {position.source}, std::move(value)}}}, diagnostics);
    explained([&] { running.engine().glide_to(changed, diagnostics); });
    present = std::move(changed);
    change_warnings = diagnostics.take();
  }

  /// A parcel is read before it is written, so an output may overlap an input as long as it never
  /// overtakes it. Both advance evenly, so only the first and the last parcel need a look.
  bool overtakes(std::span<const float> output, std::size_t sink, std::span<const float> input,
                 std::size_t frames) const {
    const auto is_ahead_at = [&](std::size_t ticks) {
      const Format& format = sink_signal(sink).format;
      const std::size_t written =
          runner->plan().clock().most_frames(ticks, format.rate) * width_of(format);
      return address_of(output.data() + written) >
             address_of(input.data() + ticks * (input.size() / frames));
    };
    const std::size_t parcel = runner->engine().parcel_ticks();
    return frames > parcel && overlap(output, input) &&
           (is_ahead_at(parcel) || is_ahead_at(frames));
  }

  const ProcessorOptions options;
  const Graph loaded;
  Graph present;  ///< With the values that `set` has given it.
  std::unique_ptr<Runner> runner;
  bool is_for_stream = false;  ///< Then its plan has been checked, and need not be for each block.
  std::vector<Format> formats;
  double rate_without_sources = default_rate;
  std::vector<Diagnostic> load_warnings, design_warnings, change_warnings, run_warnings;
};

Processor::Processor(std::unique_ptr<State> state) : state_(std::move(state)) {}
Processor::Processor(Processor&& other) noexcept = default;
Processor& Processor::operator=(Processor&& other) noexcept = default;
Processor::~Processor() = default;

Processor Processor::from_file(const std::string& graph, const ProcessorOptions& options) {
  return State::load(read_source(find_graph(graph)), options);
}

Processor Processor::from_string(const std::string& yaml, const ProcessorOptions& options) {
  return State::load(decode_source("<string>", yaml, ""), options);
}

Processor Processor::from_string(const std::string& yaml, const std::string& name,
                                 const std::string& folder, const ProcessorOptions& options) {
  return State::load(decode_source(name, yaml, folder), options);
}

Processor Processor::sibling(unsigned threads) const {
  ProcessorOptions options = state_->options;
  options.threads = threads;
  return Processor(std::make_unique<State>(state_->loaded, std::move(options)));
}

std::string Processor::to_yaml() const { return graph_text(state_->present); }
void Processor::save(const std::string& path) const { save_graph(state_->present, path); }

std::map<std::string, std::string> Processor::parameters() const {
  std::map<std::string, std::string> all;
  for (const GraphParameter& parameter : state_->present.parameters) {
    if (parameter.is_own()) all[parameter.name] = argument_yaml(parameter, parameter.argument);
  }
  return all;
}

std::vector<std::string> Processor::sources() const {
  return state_->loaded.names(state_->loaded.sources);
}
std::vector<std::string> Processor::sinks() const {
  return state_->loaded.names(state_->loaded.sinks);
}

void Processor::prepare(const Format& input) {
  const std::vector<Format> inputs(state_->loaded.sources.size(), input);
  check_inputs(state_->loaded, inputs, input.rate);
  state_->rate_without_sources = input.rate;
  explained([&] { state_->prepare(inputs, true); });
}

void Processor::prepare(std::span<const Format> inputs) {
  state_->rate_without_sources = default_rate;
  explained([&] { state_->prepare({inputs.begin(), inputs.end()}, true); });
}

std::vector<RunOutput> Processor::run(std::span<const RunInput> inputs, const RunOptions& options) {
  state_->run_warnings.clear();
  Inputs opened = explained([&] { return Inputs(state_->loaded, inputs); });
  explained([&] { state_->prepare(opened.formats(), false); });
  Diagnostics diagnostics;
  std::vector<RunOutput> outputs = run_to_memory(*state_->runner, opened, options, diagnostics);
  state_->run_warnings = diagnostics.take();
  return outputs;
}

std::vector<Diagnostic> Processor::warnings() const {
  std::vector<Diagnostic> all = state_->load_warnings;
  for (const auto* more :
       {&state_->design_warnings, &state_->change_warnings, &state_->run_warnings})
    all.insert(all.end(), more->begin(), more->end());
  return all;
}

Format Processor::output_format(std::size_t sink) const { return state_->sink_signal(sink).format; }

std::uint64_t Processor::latency(std::size_t sink) const {
  return state_->sink_signal(sink).latency;
}

std::uint64_t Processor::output_length(std::uint64_t frames, std::size_t sink, bool tail) const {
  state_->sink_signal(sink);
  return Lengths(state_->runner->plan(), std::vector(state_->loaded.sources.size(), frames), tail)
      .of_sink(sink);
}

std::map<std::string, Report> Processor::reports(const std::string& node) const {
  const std::optional<std::size_t> index = find_name(state_->loaded.nodes, node);
  expect(index.has_value(), "there is no such node");
  std::map<std::string, Report> all;
  for (Finding& found : state_->prepared().plan().node(*index).report())
    all[found.name] = {std::move(found.text), std::move(found.shape), std::move(found.values)};
  return all;
}

std::string Processor::inspect() const { return plan_json(state_->prepared().plan()); }

std::size_t Processor::output_size(std::size_t frames, std::size_t sink) const {
  const Format& format = state_->sink_signal(sink).format;
  return state_->prepared().plan().clock().most_frames(frames, format.rate) * width_of(format);
}

std::span<float> Processor::process(std::span<const float> input, std::span<float> output) {
  expect(state_->loaded.sources.size() == 1, "this form of process is for a graph with one source");
  process(input.size() / width_of(state_->prepared().plan().source_format(0)), {&input, 1},
          {&output, 1});
  return output;
}

void Processor::process(std::size_t frames, std::span<const std::span<const float>> inputs,
                        std::span<std::span<float>> outputs) {
  Runner& runner = state_->streaming();
  expect(inputs.size() == state_->loaded.sources.size() &&
             outputs.size() == state_->loaded.sinks.size(),
         "give one input for each source, and one output for each sink");
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    expect(inputs[i].size() == frames * width_of(runner.plan().source_format(i)),
           "an input does not hold just that many whole frames");
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    expect(outputs[i].size() >= output_size(frames, i), "an output is smaller than output_size");
    outputs[i] = outputs[i].first(frames == 0 ? 0 : output_size(frames, i));
    for (const std::span<const float> input : inputs) {
      expect(!state_->overtakes(outputs[i], i, input, frames),
             "an output overlaps an input, and would overwrite it before it is read");
    }
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k)
      expect(!overlap(outputs[i], outputs[k]), "two outputs overlap");
  }
  runner.process(frames, inputs, outputs);
}

std::vector<RunOutput> Processor::flush(const RunOptions& options) {
  Runner& runner = state_->streaming();
  Gatherer gatherer(runner.plan());
  Job job{{}, gatherer.writers(), options.tail};
  if (options.poll) job.progress = [&](std::uint64_t) { options.poll(); };
  state_->run_warnings = runner.flush(job).warnings;
  return gatherer.take();
}

void Processor::set(const std::string& parameter, double value) {
  state_->set(parameter, {value, {make_source(parameter)}});
}

void Processor::set(const std::string& parameter, const std::vector<double>& values) {
  Value list(Value::Kind::list, {make_source(parameter)});
  for (const double value : values) list.items.emplace_back(value, list.position);
  state_->set(parameter, std::move(list));
}

void Processor::set_yaml(const std::string& parameter, const std::string& value) {
  Diagnostics diagnostics;
  Value parsed = parse_yaml(make_source(parameter, value), diagnostics);
  diagnostics.throw_if_errors();
  state_->set(parameter, std::move(parsed));
}

void Processor::reset() { state_->prepared().reset(); }

}  // namespace earflow
