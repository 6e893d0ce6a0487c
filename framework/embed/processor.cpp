#include <algorithm>
#include <earflow/earflow.hpp>
#include <mutex>
#include <optional>
#include <stdexcept>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "base/yaml.hpp"
#include "embed/real_time.hpp"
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

/// Calls `visit(buffer, format)` for each channel of so many sources or sinks, in a row.
template <class Buffers, class FormatOf, class Visit>
void for_each_channel(Buffers buffers, std::size_t ends, FormatOf format_of, Visit visit) {
  constexpr const char* rule = "give one buffer for each channel of each source and sink";
  std::size_t next = 0;
  for (std::size_t end = 0; end < ends; ++end) {
    for (std::uint32_t c = 0; c < format_of(end).channels; ++c, ++next) {
      expect(next < buffers.size() && buffers[next] != nullptr, rule);
      visit(buffers[next], format_of(end));
    }
  }
  expect(next == buffers.size(), rule);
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
    return real_time ? real_time->running() : *runner;
  }

  RealTime& prepared_for_real_time() const {
    expect(real_time != nullptr, "call prepare_real_time first");
    return *real_time;
  }

  Runner& streaming() const {
    expect(!prepared().has_ended(), "the input has ended; call reset first");
    if (!is_for_stream) require_stream(runner->plan());
    return prepared();
  }

  const Signal& sink_signal(std::size_t sink) const {
    expect(sink < loaded.sinks.size(), "there is no such sink");
    return prepared().plan().sink_signal(sink);
  }

  /// If this throws, the runner stays as it was.
  void design(std::vector<Format> inputs, bool is_stream,
              const RealTimeOptions* for_real_time = nullptr) {
    if (real_time) real_time->wait();  // From here on, its helper is idle.
    check_inputs(present, inputs, rate_without_sources);
    expect(!is_stream || std::ranges::none_of(inputs, &Format::is_summary),
           "an input of a stream has the impossible rate 0");
    const bool waits_for_blocks = is_stream && options.threads == 1;
    const EngineOptions how{
        .threads = options.threads,
        .parcel_ticks = waits_for_blocks ? options.block_frames : 0,
        .mute_not_finite = for_real_time != nullptr && for_real_time->mute_not_finite};
    if (!is_stream && runner && runner->options() == how &&
        std::ranges::equal(inputs, formats, is_identical))
      return;
    const Facilities facilities{read_node_audio,
                                std::make_shared<MemoryBudget>(options.memory_limit)};
    Diagnostics diagnostics;
    Plan plan(present, inputs, {facilities, options.block_frames, rate_without_sources},
              diagnostics);
    if (is_stream) require_stream(plan);
    auto next = std::make_unique<Runner>(std::move(plan), how);
    real_time = for_real_time != nullptr ? make_real_time(*next, *for_real_time) : nullptr;
    runner = std::move(next);
    is_for_stream = is_stream;
    formats = std::move(inputs);
    design_warnings = diagnostics.take();
    refusals.clear();
  }

  /// Every source gets that format.
  void prepare(const Format& input, const RealTimeOptions* for_real_time) {
    const std::vector<Format> inputs(loaded.sources.size(), input);
    check_inputs(loaded, inputs, input.rate);
    rate_without_sources = input.rate;
    explained([&] { design(inputs, true, for_real_time); });
  }

  void prepare(std::span<const Format> inputs, const RealTimeOptions* for_real_time) {
    rate_without_sources = default_rate;
    explained([&] { design({inputs.begin(), inputs.end()}, true, for_real_time); });
  }

  std::unique_ptr<RealTime> make_real_time(Runner& next, const RealTimeOptions& wanted) {
    expect(options.threads == 1, "an audio thread cannot wait for others; threads must be 1");
    std::vector<Control> controls;
    for (const auto& [parameter, entry] : wanted.controls) {
      // A control that does not exist, or cannot move, is refused now and not in the helper.
      assignments_of(present, {{controls.emplace_back(Control{parameter, entry}), 0}});
      if (!present.setting(parameter)->parameter.live)
        throw UsageError(quote(parameter) + " is not live, so it cannot be a control");
    }
    const auto set_controls = [this](const std::vector<ControlValue>& values) {
      set(assignments_of(present, values));
    };
    const auto warn = [this](std::size_t refused, const std::string& message) {
      Diagnostics diagnostics;
      diagnostics.warn({make_source("set_control")}, message);
      refusals[refused] = diagnostics.take().front();
    };
    return std::make_unique<RealTime>(next, std::move(controls),
                                      RealTime::Owner{control, set_controls, warn});
  }

  void set(const std::string& name, Value value) {
    const std::lock_guard lock(control);
    const Position position = value.position;
    set({{{name, {position.source}, std::move(value)}}});
    if (real_time) real_time->forget_controls_of(name);
  }

  /// With `control` locked.
  void set(const Assignments& values) {
    Engine& engine = prepared().engine();
    Diagnostics diagnostics;
    Graph changed = with_live_values(present, values, diagnostics);
    explained([&] {
      real_time ? real_time->glide_to(changed, diagnostics) : engine.glide_to(changed, diagnostics);
    });
    present = std::move(changed);
    change_warnings = diagnostics.take();
  }

  /// A parcel is read before it is written, so an output may overlap an input as long as it never
  /// overtakes it. Both advance evenly, so only the first and the last parcel need a look.
  /// `width` is how many samples of the output make a frame.
  void refuse_overtaking(std::span<const float> output, double rate, std::size_t width,
                         std::span<const float> input, std::size_t frames) const {
    const auto is_ahead_at = [&](std::size_t ticks) {
      return address_of(output.data() + runner->plan().clock().most_frames(ticks, rate) * width) >
             address_of(input.data() + ticks * (input.size() / frames));
    };
    const std::size_t parcel = runner->engine().parcel_ticks();
    expect(frames <= parcel || !overlap(output, input) ||
               !(is_ahead_at(parcel) || is_ahead_at(frames)),
           "an output overlaps an input, and would overwrite it before it is read");
  }

  const ProcessorOptions options;
  const Graph loaded;
  Graph present;  ///< With the values that `set` has given it.
  std::unique_ptr<Runner> runner;
  bool is_for_stream = false;  ///< Then its plan has been checked, and need not be for each block.
  std::vector<Format> formats;
  double rate_without_sources = default_rate;
  std::vector<Diagnostic> load_warnings, design_warnings, change_warnings, run_warnings;
  std::map<std::size_t, Diagnostic> refusals;  ///< The latest of each control.
  mutable std::mutex control;  ///< For what the helper changes: `present`, and the plan's settings.
  std::unique_ptr<RealTime> real_time;  ///< Last, so that its helper ends first.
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

std::string Processor::to_yaml() const {
  const std::lock_guard lock(state_->control);
  return graph_text(state_->present);
}

void Processor::save(const std::string& path) const {
  const std::lock_guard lock(state_->control);
  save_graph(state_->present, path);
}

std::map<std::string, std::string> Processor::parameters() const {
  const std::lock_guard lock(state_->control);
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

void Processor::prepare(const Format& input) { state_->prepare(input, nullptr); }
void Processor::prepare(std::span<const Format> inputs) { state_->prepare(inputs, nullptr); }

void Processor::prepare_real_time(const Format& input, const RealTimeOptions& options) {
  state_->prepare(input, &options);
}

void Processor::prepare_real_time(std::span<const Format> inputs, const RealTimeOptions& options) {
  state_->prepare(inputs, &options);
}

std::vector<RunOutput> Processor::run(std::span<const RunInput> inputs, const RunOptions& options) {
  state_->run_warnings.clear();
  Inputs opened = explained([&] { return Inputs(state_->loaded, inputs); });
  explained([&] { state_->design(opened.formats(), false); });
  Diagnostics diagnostics;
  std::vector<RunOutput> outputs = run_to_memory(*state_->runner, opened, options, diagnostics);
  state_->run_warnings = diagnostics.take();
  return outputs;
}

std::vector<Diagnostic> Processor::warnings() const {
  const std::lock_guard lock(state_->control);
  std::vector<Diagnostic> all = state_->load_warnings;
  for (const auto* more :
       {&state_->design_warnings, &state_->change_warnings, &state_->run_warnings})
    all.insert(all.end(), more->begin(), more->end());
  for (const auto& [control, refusal] : state_->refusals) all.push_back(refusal);
  return all;
}

Format Processor::output_format(std::size_t sink) const { return state_->sink_signal(sink).format; }

std::uint64_t Processor::latency(std::size_t sink) const {
  return state_->sink_signal(sink).latency;
}

std::uint64_t Processor::output_length(std::uint64_t frames, std::size_t sink, bool tail) const {
  state_->sink_signal(sink);
  const std::lock_guard lock(state_->control);
  return Lengths(state_->runner->plan(), std::vector(state_->loaded.sources.size(), frames), tail)
      .of_sink(sink);
}

std::map<std::string, Report> Processor::reports(const std::string& node) const {
  const std::optional<std::size_t> index = find_name(state_->loaded.nodes, node);
  expect(index.has_value(), "there is no such node");
  const std::lock_guard lock(state_->control);
  std::map<std::string, Report> all;
  for (Finding& found : state_->prepared().plan().node(*index).report())
    all[found.name] = {std::move(found.text), std::move(found.shape), std::move(found.values)};
  return all;
}

std::string Processor::inspect() const {
  const std::lock_guard lock(state_->control);
  return plan_json(state_->prepared().plan());
}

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
    const Format& format = state_->sink_signal(i).format;
    for (const std::span<const float> input : inputs)
      state_->refuse_overtaking(outputs[i], format.rate, width_of(format), input, frames);
  }
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k)
      expect(!overlap(outputs[i], outputs[k]), "two outputs overlap");
  }
  runner.process(frames, inputs, outputs);
}

std::size_t Processor::process_planar(std::size_t frames, std::span<const float* const> inputs,
                                      std::span<float* const> outputs,
                                      std::span<std::size_t> written) {
  Runner& runner = state_->streaming();
  const Plan& plan = runner.plan();
  const auto source = [&](std::size_t i) -> const Format& { return plan.source_format(i); };
  const auto sink = [&](std::size_t i) -> const Format& { return plan.sink_signal(i).format; };
  const std::size_t sources = state_->loaded.sources.size();
  const std::size_t sinks = state_->loaded.sinks.size();
  expect(written.empty() || written.size() == sinks,
         "written must be empty, or as long as sinks()");
  for_each_channel(inputs, sources, source, [](const float*, const Format&) {});
  for_each_channel(outputs, sinks, sink, [&](const float* output, const Format& format) {
    const std::span room(output, plan.clock().most_frames(frames, format.rate) * format.bands);
    for_each_channel(inputs, sources, source, [&](const float* input, const Format& given) {
      state_->refuse_overtaking(room, format.rate, format.bands, {input, frames * given.bands},
                                frames);
    });
  });
  std::size_t of_first = 0;
  if (written.empty()) written = {&of_first, 1};
  runner.process_planar(frames, inputs, outputs, written);
  return written[0];
}

std::vector<RunOutput> Processor::flush(const RunOptions& options) {
  if (state_->real_time) state_->real_time->wait();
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

void Processor::set_control(std::size_t control, double value) {
  RealTime& real_time = state_->prepared_for_real_time();
  expect(control < real_time.controls(), "there is no such control");
  real_time.set_control(control, value);
}

void Processor::wait_for_helper() const { state_->prepared_for_real_time().wait(); }
bool Processor::try_reset() { return state_->prepared_for_real_time().try_reset(); }
std::uint64_t Processor::muted() const { return state_->prepared_for_real_time().muted(); }

}  // namespace earflow
