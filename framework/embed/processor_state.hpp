#pragma once

#include <earflow/earflow.hpp>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>

#include "embed/real_time.hpp"
#include "graph/source_text.hpp"
#include "runner/ends.hpp"
#include "runner/runner.hpp"

namespace earflow {

/// For a rule that the caller of a Processor must keep.
inline void expect(bool condition, const char* rule) {
  if (!condition) throw std::invalid_argument(std::string("earflow::Processor: ") + rule);
}

/// A WayOut that names the options of a Processor.
const char* way_out_in_code(Remedy remedy);

/// Throws what `work` throws, with the way out added to its message.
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

/// A Processor's graph, and the runner that is designed for it.
struct __attribute__((visibility("hidden"))) Processor::State {
  State(Graph graph, ProcessorOptions chosen);

  static Processor load(const std::shared_ptr<const SourceText>& source,
                        const ProcessorOptions& options);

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
              const RealTimeOptions* for_real_time = nullptr);
  /// Every source gets that format.
  void prepare(const Format& input, const RealTimeOptions* for_real_time);
  void prepare(std::span<const Format> inputs, const RealTimeOptions* for_real_time);
  std::unique_ptr<RealTime> make_real_time(Runner& next, const RealTimeOptions& wanted);

  void set(const std::string& name, Value value);
  /// With `mutex` locked.
  void set(const Assignments& values);

  const ProcessorOptions options;
  const Graph loaded;
  Graph present;  ///< With the values that `set` has given it.
  std::unique_ptr<Runner> runner;
  bool is_for_stream = false;  ///< Then its plan has been checked, and need not be for each block.
  std::vector<Format> formats;
  double rate_without_sources = default_rate;
  std::vector<Diagnostic> load_warnings, design_warnings, change_warnings, run_warnings;
  std::map<std::size_t, Diagnostic> refusals;  ///< The latest of each control.
  mutable std::mutex mutex;  ///< For what the helper changes: `present`, and the plan's settings.
  std::unique_ptr<RealTime> real_time;  ///< Last, so that its helper ends first.
};

}  // namespace earflow
