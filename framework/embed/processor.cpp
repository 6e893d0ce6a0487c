#include <fmt/format.h>

#include <algorithm>
#include <earflow/earflow.hpp>
#include <optional>

#include "base/format_fault.hpp"
#include "engine/engine.hpp"
#include "graph/source_text.hpp"

namespace earflow {
namespace {

std::size_t width_of(const Format& format) { return std::size_t{format.channels} * format.bands; }

void expect(bool condition, const char* rule) {
  if (!condition) throw std::invalid_argument(std::string("earflow::Processor: ") + rule);
}

std::uintptr_t address_of(const float* sample) { return reinterpret_cast<std::uintptr_t>(sample); }

bool overlap(std::span<const float> a, std::span<const float> b) {
  return !a.empty() && !b.empty() && address_of(a.data()) < address_of(b.data() + b.size()) &&
         address_of(b.data()) < address_of(a.data() + a.size());
}

/// One `process` call.
class MemoryFeed final : public Feed {
 public:
  MemoryFeed(std::size_t frames, std::span<const std::span<const float>> inputs,
             std::span<std::span<float>> outputs)
      : frames_(frames), inputs_(inputs), outputs_(outputs) {}

  bool fill(Parcel& parcel) override {
    if (filled_ == frames_) return false;
    if (filled_ == 0) start_ = parcel.start;
    parcel.span(std::min(frames_ - filled_, parcel.capacity));
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      parcel.sources[i].set_interleaved(
          inputs_[i].subspan(filled_ * width_of(parcel.sources[i].format())));
    }
    filled_ += parcel.ticks;
    return true;
  }

  void drain(const Parcel& parcel) override {
    for (std::size_t i = 0; i < outputs_.size(); ++i) {
      const Tray& tray = parcel.sinks[i];
      const std::size_t width = width_of(tray.format());
      const std::size_t before = tray.first() - parcel.clock.frames_by(start_, tray.format().rate);
      tray.get_interleaved(outputs_[i].subspan(before * width));
      if (parcel.start + parcel.ticks == start_ + frames_)
        outputs_[i] = outputs_[i].first((before + tray.frames()) * width);
    }
  }

 private:
  std::size_t frames_;
  std::span<const std::span<const float>> inputs_;
  std::span<std::span<float>> outputs_;
  std::size_t filled_ = 0;
  std::uint64_t start_ = 0;
};

}  // namespace

struct Processor::State {
  State(const std::shared_ptr<const SourceText>& source, ProcessorOptions chosen)
      : options(std::move(chosen)) {
    expect(options.block_frames >= 1 && options.block_frames <= limits::block_frames &&
               options.threads >= 1,
           "block_frames or threads is out of range");
    Diagnostics diagnostics;
    graph = load_graph(source, {options.set, options.plugin_paths}, diagnostics);
    load_warnings = diagnostics.take();
  }

  Engine& prepared() const {
    expect(engine != nullptr, "call prepare first");
    return *engine;
  }

  const Signal& sink_signal(std::size_t sink) const {
    expect(sink < graph.sinks.size(), "there is no such sink");
    return prepared().plan().sink_signal(sink);
  }

  std::vector<std::string> names(const std::vector<std::size_t>& nodes) const {
    std::vector<std::string> found;
    for (const std::size_t node : nodes) found.push_back(graph.nodes[node].name);
    return found;
  }

  void prepare(std::span<const Format> inputs, double rate) {
    expect(inputs.size() == graph.sources.size(), "give one format for each source");
    expect(rate >= limits::lowest_input_rate && rate <= limits::highest_input_rate,
           "the rate must be from 1 to 768 kHz");
    for (const Format& format : inputs) {
      expect(format.rate == rate, "all sources must have one rate");
      const std::string fault = format_fault(format);
      expect(fault.empty(), ("an input " + fault).c_str());
    }
    Diagnostics diagnostics;
    Plan plan(engine ? engine->plan().graph() : graph, inputs,
              {options.block_frames, options.memory_limit, rate}, diagnostics);
    expect(inputs.empty() || plan.clock().rate == rate,
           "no generator may have a higher rate than the input");
    engine = std::make_unique<Engine>(
        std::move(plan),
        EngineOptions{options.threads, options.threads == 1 ? options.block_frames : 0});
    design_warnings = diagnostics.take();
  }

  /// A parcel is read before it is written, so an output may overlap an input as long as it never
  /// overtakes it. Both advance evenly, so only the first and the last parcel need a look.
  bool overtakes(std::span<const float> output, std::size_t sink, std::span<const float> input,
                 std::size_t frames) const {
    const auto is_ahead_at = [&](std::size_t ticks) {
      const Format& format = sink_signal(sink).format;
      const std::size_t written =
          engine->plan().clock().most_frames(ticks, format.rate) * width_of(format);
      return address_of(output.data() + written) >
             address_of(input.data() + ticks * (input.size() / frames));
    };
    return frames > engine->parcel_ticks() && overlap(output, input) &&
           (is_ahead_at(engine->parcel_ticks()) || is_ahead_at(frames));
  }

  ProcessorOptions options;
  Graph graph;
  std::unique_ptr<Engine> engine;
  std::vector<Diagnostic> load_warnings, design_warnings, change_warnings;
};

Processor::Processor(std::unique_ptr<State> state) : state_(std::move(state)) {}
Processor::Processor(Processor&& other) noexcept = default;
Processor& Processor::operator=(Processor&& other) noexcept = default;
Processor::~Processor() = default;

Processor Processor::from_file(const std::string& graph, const ProcessorOptions& options) {
  return Processor(std::make_unique<State>(read_source(find_graph(graph)), options));
}

Processor Processor::from_string(const std::string& yaml, const ProcessorOptions& options) {
  return Processor(std::make_unique<State>(decode_source("<string>", yaml, ""), options));
}

std::vector<std::string> Processor::sources() const { return state_->names(state_->graph.sources); }
std::vector<std::string> Processor::sinks() const { return state_->names(state_->graph.sinks); }

void Processor::prepare(const Format& input) {
  state_->prepare(std::vector<Format>(state_->graph.sources.size(), input), input.rate);
}

void Processor::prepare(std::span<const Format> inputs) {
  state_->prepare(inputs, inputs.empty() ? default_rate : inputs[0].rate);
}

std::vector<Diagnostic> Processor::warnings() const {
  std::vector<Diagnostic> all = state_->load_warnings;
  for (const auto* more : {&state_->design_warnings, &state_->change_warnings})
    all.insert(all.end(), more->begin(), more->end());
  return all;
}

Format Processor::output_format(std::size_t sink) const { return state_->sink_signal(sink).format; }

std::uint64_t Processor::latency(std::size_t sink) const {
  return state_->sink_signal(sink).latency;
}

std::size_t Processor::output_size(std::size_t frames, std::size_t sink) const {
  const Format& format = state_->sink_signal(sink).format;
  return state_->prepared().plan().clock().most_frames(frames, format.rate) * width_of(format);
}

std::span<float> Processor::process(std::span<const float> input, std::span<float> output) {
  expect(state_->graph.sources.size() == 1, "this form of process is for a graph with one source");
  process(input.size() / width_of(state_->prepared().plan().source_format(0)), {&input, 1},
          {&output, 1});
  return output;
}

void Processor::process(std::size_t frames, std::span<const std::span<const float>> inputs,
                        std::span<std::span<float>> outputs) {
  Engine& engine = state_->prepared();
  expect(
      inputs.size() == state_->graph.sources.size() && outputs.size() == state_->graph.sinks.size(),
      "give one input for each source, and one output for each sink");
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    expect(inputs[i].size() == frames * width_of(engine.plan().source_format(i)),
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
  MemoryFeed feed(frames, inputs, outputs);
  engine.run(feed);
}

void Processor::set(const std::string& parameter, double value) {
  set_yaml(parameter, fmt::format("{}", value));
}

void Processor::set(const std::string& parameter, const std::vector<double>& values) {
  std::string list;
  for (const double value : values) list += fmt::format("{}, ", value);
  set_yaml(parameter, "[" + list + "]");
}

void Processor::set_yaml(const std::string& parameter, const std::string& value) {
  Engine& engine = state_->prepared();
  Diagnostics diagnostics;
  engine.change(read_changes(engine.plan().graph(), {parameter + "=" + value}), diagnostics);
  state_->change_warnings = diagnostics.take();
}

void Processor::reset() { state_->prepared().reset(); }

}  // namespace earflow
