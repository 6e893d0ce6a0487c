// Runs a graph inside another program. Link earflow::earflow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "error.hpp"
#include "format.hpp"

namespace earflow {

struct ProcessorOptions {
  std::vector<std::string> set = {};  ///< Each NODE.PARAM=VALUE, as for --set.
  std::vector<std::string> plugin_paths = {};
  std::uint32_t block_frames = 256;  ///< Longer calls are cut into blocks of this size.
  unsigned threads = 1;
  std::uint64_t memory_limit = std::uint64_t{4} << 30;  ///< In bytes.
};

/// One graph. Processors share nothing, so each may run on a thread of its own.
///
/// Samples are in the order frames x channels x bands, which for plain audio is interleaved.
/// A fault in the graph throws a GraphError, which has the file, line and column. A node that
/// fails throws std::runtime_error, and then needs a reset. Misuse throws std::logic_error.
class __attribute__((visibility("default"))) Processor {
 public:
  /// `graph` is a path, or the name of a shipped graph.
  static Processor from_file(const std::string& graph, const ProcessorOptions& options = {});
  /// Paths in it are relative to the working folder.
  static Processor from_string(const std::string& yaml, const ProcessorOptions& options = {});

  Processor(Processor&& other) noexcept;
  Processor& operator=(Processor&& other) noexcept;
  ~Processor();

  /// Names, in the order that the functions below use.
  std::vector<std::string> sources() const;
  std::vector<std::string> sinks() const;

  /// Designs every node, and may be called again. Every source gets this format.
  void prepare(const Format& input);
  /// One format for each source, all of one rate.
  void prepare(std::span<const Format> inputs);
  /// Those of loading, of the last `prepare` and of the last `set`.
  std::vector<Diagnostic> warnings() const;

  Format output_format(std::size_t sink = 0) const;
  /// How many of the sink's frames come before the one that belongs to the first input frame.
  std::uint64_t latency(std::size_t sink = 0) const;
  /// The room, in samples, that a sink needs for that many input frames.
  std::size_t output_size(std::size_t frames, std::size_t sink = 0) const;

  /// For one source and one sink. Returns the part of `output` that was written, which is as many
  /// frames as came in unless the graph changes the rate. With one thread it neither allocates nor
  /// locks. The caller's floating-point settings are left as they were.
  ///
  /// It can work in place. Buffers that overlap so that the output would overwrite input that is
  /// still to be read, as when it has more bands, are refused.
  std::span<float> process(std::span<const float> input, std::span<float> output);
  /// For any graph. Each of `outputs` is cut down to what was written.
  void process(std::size_t frames, std::span<const std::span<const float>> inputs,
               std::span<std::span<float>> outputs);

  /// Ramps a live parameter, NODE.PARAM, to a new value. One other thread may call these while
  /// `process` runs. They design and allocate, so keep them off an audio thread.
  void set(const std::string& parameter, double value);
  void set(const std::string& parameter, const std::vector<double>& values);
  void set_yaml(const std::string& parameter, const std::string& value);

  /// Forgets all input. Live parameters keep their latest values, and are there at once.
  void reset();

 private:
  struct State;
  explicit Processor(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace earflow
