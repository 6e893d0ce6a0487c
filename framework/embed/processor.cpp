// Loading, describing and setting a Processor, and its whole runs. Blocks are in
// processor_blocks.cpp.
#include <earflow/earflow.hpp>
#include <mutex>
#include <optional>

#include "base/text.hpp"
#include "base/yaml.hpp"
#include "embed/processor_state.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/source_text.hpp"
#include "offline/memory_run.hpp"
#include "views/json_views.hpp"

namespace earflow {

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
  const std::lock_guard lock(state_->mutex);
  return graph_text(state_->present);
}

void Processor::save(const std::string& path) const {
  const std::lock_guard lock(state_->mutex);
  save_graph(state_->present, path);
}

std::map<std::string, std::string> Processor::parameters() const {
  const std::lock_guard lock(state_->mutex);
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
  const std::lock_guard lock(state_->mutex);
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
  const std::lock_guard lock(state_->mutex);
  return Lengths(state_->runner->plan(), std::vector(state_->loaded.sources.size(), frames), tail)
      .of_sink(sink);
}

std::map<std::string, Report> Processor::reports(const std::string& node) const {
  const std::optional<std::size_t> index = find_name(state_->loaded.nodes, node);
  expect(index.has_value(), "there is no such node");
  const std::lock_guard lock(state_->mutex);
  std::map<std::string, Report> all;
  for (Finding& found : state_->prepared().plan().node(*index).report())
    all[found.name] = {std::move(found.text), std::move(found.shape), std::move(found.values)};
  return all;
}

std::string Processor::inspect() const {
  const std::lock_guard lock(state_->mutex);
  return plan_json(state_->prepared().plan());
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
