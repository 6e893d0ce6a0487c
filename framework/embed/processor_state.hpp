#pragma once

#include <earflow/earflow.hpp>
#include <stdexcept>

#include "base/formats.hpp"
#include "engine/engine.hpp"

namespace earflow {

inline void expect(bool condition, const char* rule) {
  if (!condition) throw std::invalid_argument(std::string("earflow::Processor: ") + rule);
}

struct __attribute__((visibility("hidden"))) Processor::State {
  State(const std::shared_ptr<const SourceText>& source, ProcessorOptions chosen);
  State(Graph loaded, ProcessorOptions chosen);

  Engine& prepared() const;
  /// With the values that `set` has given it.
  const Graph& present_graph() const { return engine ? engine->plan().graph() : graph; }
  const Signal& sink_signal(std::size_t sink) const;
  std::vector<std::string> names(const std::vector<std::size_t>& nodes) const;
  /// If every source ends after that many frames.
  Lengths lengths_for(std::uint64_t frames, bool tail) const;

  /// `rate` is for a graph without sources.
  Plan plan_for(std::span<const Format> inputs, double rate, Diagnostics& diagnostics) const;
  void prepare_stream(std::span<const Format> inputs, double rate);
  /// Keeps the engine, if it was made for a run on such inputs.
  void prepare_run(const std::vector<Format>& inputs);
  void require_stream() const;
  void reset();
  bool overtakes(std::span<const float> output, std::size_t sink, std::span<const float> input,
                 std::size_t frames) const;

  ProcessorOptions options;
  Graph graph;
  std::unique_ptr<Engine> engine;
  std::optional<std::vector<Format>> run_formats;  ///< If the engine was made by `prepare_run`.
  double rate_without_sources = default_rate;
  std::uint64_t frames_in = 0;
  bool has_ended = false;
  std::vector<Diagnostic> load_warnings, design_warnings, change_warnings, run_warnings;
};

/// For earflow's own bindings.
struct ProcessorInside {
  static auto& of(const Processor& processor) { return *processor.state_; }
};

}  // namespace earflow
