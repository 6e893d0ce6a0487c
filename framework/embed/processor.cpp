#include <fmt/format.h>

#include <algorithm>
#include <earflow/earflow.hpp>
#include <optional>

#include "base/text.hpp"
#include "embed/processor_state.hpp"
#include "graph/graph_text.hpp"
#include "graph/source_text.hpp"
#include "views/json_views.hpp"

namespace earflow {
namespace {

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

/// A parcel is read before it is written, so an output may overlap an input as long as it never
/// overtakes it. Both advance evenly, so only the first and the last parcel need a look.
bool Processor::State::overtakes(std::span<const float> output, std::size_t sink,
                                 std::span<const float> input, std::size_t frames) const {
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

Processor Processor::from_string(const std::string& yaml, const std::string& name,
                                 const std::string& folder, const ProcessorOptions& options) {
  return Processor(std::make_unique<State>(decode_source(name, yaml, folder), options));
}

Processor Processor::sibling(unsigned threads) const {
  ProcessorOptions options = state_->options;
  options.threads = threads;
  return Processor(std::make_unique<State>(state_->graph, std::move(options)));
}

std::string Processor::to_yaml() const { return graph_text(state_->present_graph()); }

std::vector<std::string> Processor::sources() const { return state_->names(state_->graph.sources); }
std::vector<std::string> Processor::sinks() const { return state_->names(state_->graph.sinks); }

void Processor::prepare(const Format& input) {
  state_->prepare_stream(std::vector<Format>(state_->graph.sources.size(), input), input.rate);
}

void Processor::prepare(std::span<const Format> inputs) {
  state_->prepare_stream(inputs, inputs.empty() ? default_rate : inputs[0].rate);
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
  return state_->lengths_for(frames, tail).of_sink(sink);
}

std::map<std::string, Report> Processor::reports(const std::string& node) const {
  const std::optional<std::size_t> index = find_name(state_->graph.nodes, node);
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
  state_->require_stream();
  state_->frames_in += frames;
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

void Processor::reset() { state_->reset(); }

}  // namespace earflow
