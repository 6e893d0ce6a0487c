#include "embed/processor_state.hpp"

#include <algorithm>

#include "base/formats.hpp"
#include "read/node_audio.hpp"

namespace earflow {

Processor::State::State(const std::shared_ptr<const SourceText>& source, ProcessorOptions chosen)
    : State(Graph{}, std::move(chosen)) {
  Diagnostics diagnostics;
  graph = load_graph(source, {options.set, options.plugin_paths}, diagnostics);
  load_warnings = diagnostics.take();
}

Processor::State::State(Graph loaded, ProcessorOptions chosen)
    : options(std::move(chosen)), graph(std::move(loaded)) {
  expect(options.block_frames >= 1 && options.block_frames <= limits::block_frames &&
             options.threads >= 1,
         "block_frames or threads is out of range");
}

Engine& Processor::State::prepared() const {
  expect(engine != nullptr, "call prepare first");
  return *engine;
}

const Signal& Processor::State::sink_signal(std::size_t sink) const {
  expect(sink < graph.sinks.size(), "there is no such sink");
  return prepared().plan().sink_signal(sink);
}

std::vector<std::string> Processor::State::names(const std::vector<std::size_t>& nodes) const {
  std::vector<std::string> found;
  for (const std::size_t node : nodes) found.push_back(graph.nodes[node].name);
  return found;
}

Lengths Processor::State::lengths_for(std::uint64_t frames, bool tail) const {
  return {prepared().plan(), std::vector(graph.sources.size(), frames), tail};
}

Plan Processor::State::plan_for(std::span<const Format> inputs, double rate,
                                Diagnostics& diagnostics) const {
  expect(inputs.size() == graph.sources.size(), "give one format for each source");
  expect(
      !inputs.empty() || (rate >= limits::lowest_input_rate && rate <= limits::highest_input_rate),
      "the rate must be from 1 to 768 kHz");
  for (const Format& format : inputs) {
    const std::string fault = format_fault(format);
    expect(fault.empty(), ("an input " + fault).c_str());
  }
  return {present_graph(),
          inputs,
          {{read_node_audio, std::make_shared<MemoryBudget>(options.memory_limit)},
           options.block_frames,
           rate},
          diagnostics};
}

void Processor::State::prepare_stream(std::span<const Format> inputs, double rate) {
  Diagnostics diagnostics;
  for (const Format& format : inputs) expect(format.rate == rate, "all sources must have one rate");
  Plan plan = plan_for(inputs, rate, diagnostics);
  expect(inputs.empty() || plan.clock().rate == rate,
         "no generator may have a higher rate than the input");
  engine = std::make_unique<Engine>(
      std::move(plan),
      EngineOptions{options.threads, options.threads == 1 ? options.block_frames : 0});
  design_warnings = diagnostics.take();
  rate_without_sources = inputs.empty() ? rate : default_rate;
  run_formats.reset();
  frames_in = 0;
  has_ended = false;
}

void Processor::State::prepare_run(const std::vector<Format>& inputs) {
  if (run_formats && std::ranges::equal(*run_formats, inputs, is_identical)) return reset();
  Diagnostics diagnostics;
  engine = std::make_unique<Engine>(plan_for(inputs, rate_without_sources, diagnostics),
                                    EngineOptions{options.threads});
  design_warnings = diagnostics.take();
  run_formats = inputs;
}

void Processor::State::require_stream() const {
  expect(!has_ended, "the input has ended; call reset first");
  const Plan& plan = prepared().plan();
  for (std::size_t i = 0; i < graph.sources.size(); ++i)
    expect(plan.source_format(i).rate == plan.clock().rate, "all sources must have one rate");
}

void Processor::State::reset() {
  prepared().reset();
  frames_in = 0;
  has_ended = false;
}

}  // namespace earflow
