#include "embed/processor_state.hpp"

#include <algorithm>

#include "base/formats.hpp"
#include "base/text.hpp"
#include "graph/changes.hpp"
#include "graph/loader.hpp"
#include "offline/memory_run.hpp"
#include "read/node_audio.hpp"

namespace earflow {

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

Processor::State::State(Graph graph, ProcessorOptions chosen)
    : options(std::move(chosen)), loaded(std::move(graph)), present(loaded) {
  expect(options.block_frames >= 1 && options.block_frames <= limits::block_frames &&
             options.threads >= 1,
         "block_frames or threads is out of range");
}

Processor Processor::State::load(const std::shared_ptr<const SourceText>& source,
                                 const ProcessorOptions& options) {
  Diagnostics diagnostics;
  const LoadOptions how{read_assignments("ProcessorOptions::set", options.set),
                        options.plugin_paths, options.node_types};
  auto state = std::make_unique<State>(load_graph(source, how, diagnostics), options);
  state->load_warnings = diagnostics.take();
  return Processor(std::move(state));
}

void Processor::State::design(std::vector<Format> inputs, bool is_stream,
                              const RealTimeOptions* for_real_time) {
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
  Plan plan(present, inputs, {facilities, options.block_frames, rate_without_sources}, diagnostics);
  if (is_stream) require_stream(plan);
  auto next = std::make_unique<Runner>(std::move(plan), how);
  real_time = for_real_time != nullptr ? make_real_time(*next, *for_real_time) : nullptr;
  runner = std::move(next);
  is_for_stream = is_stream;
  formats = std::move(inputs);
  design_warnings = diagnostics.take();
  refusals.clear();
}

void Processor::State::prepare(const Format& input, const RealTimeOptions* for_real_time) {
  const std::vector<Format> inputs(loaded.sources.size(), input);
  check_inputs(loaded, inputs, input.rate);
  rate_without_sources = input.rate;
  explained([&] { design(inputs, true, for_real_time); });
}

void Processor::State::prepare(std::span<const Format> inputs,
                               const RealTimeOptions* for_real_time) {
  rate_without_sources = default_rate;
  explained([&] { design({inputs.begin(), inputs.end()}, true, for_real_time); });
}

std::unique_ptr<RealTime> Processor::State::make_real_time(Runner& next,
                                                           const RealTimeOptions& wanted) {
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
                                    RealTime::Owner{mutex, set_controls, warn});
}

void Processor::State::set(const std::string& name, Value value) {
  const std::lock_guard lock(mutex);
  const Position position = value.position;
  set({{{name, {position.source}, std::move(value)}}});
  if (real_time) real_time->forget_controls_of(name);
}

void Processor::State::set(const Assignments& values) {
  Engine& engine = prepared().engine();
  Diagnostics diagnostics;
  Graph changed = with_live_values(present, values, diagnostics);
  explained([&] {
    real_time ? real_time->glide_to(changed, diagnostics) : engine.glide_to(changed, diagnostics);
  });
  present = std::move(changed);
  change_warnings = diagnostics.take();
}

}  // namespace earflow
