// Runs a graph inside another program. Link earflow::earflow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "error.hpp"
#include "format.hpp"

struct earflow_node_type;

namespace earflow {

struct ProcessorOptions {
  std::vector<std::string> set = {};  ///< Each NAME=VALUE or NODE.PARAM=VALUE, as for --set.
  std::vector<std::string> plugin_paths = {};
  std::uint32_t block_frames = 256;  ///< Longer calls are cut into blocks of this size.
  unsigned threads = 1;
  std::uint64_t memory_limit = std::uint64_t{4} << 30;  ///< In bytes.
  /// Node types of your own program, such as `node_type<Mine>()`. They must outlive the processor.
  std::vector<const earflow_node_type*> node_types = {};
};

/// For a processor that runs on an audio thread, which may neither allocate nor lock.
struct RealTimeOptions {
  /// One number of a live parameter. A boolean is 0 or 1, and a choice is its place from 0.
  struct Control {
    std::string parameter;  ///< The graph's own, or NODE.PARAM.
    std::size_t entry = 0;  ///< Of a list or a curve.
  };

  std::vector<Control> controls = {};  ///< What `set_control` can set, by its place in this list.
  /// A NaN or an infinity, in the input or from a node, becomes silence and is counted in `muted`.
  /// With false it throws a NodeError.
  bool mute_not_finite = true;
};

/// All of one source's signal, for Processor::run: samples in memory, or a file.
struct RunInput {
  Format format = {};  ///< With a `path` only the rate counts, and only for a .npy file.
  std::span<const float> samples = {};
  std::string path = {};  ///< Anything that `earflow run` reads.
};

struct RunOptions {
  bool tail = false;  ///< Go on until the filters have rung out.
  /// Called many times a second, on any of the threads. It may throw to end the run.
  std::function<void()> poll = {};
};

/// Frames of one sink.
struct RunOutput {
  Format format;
  std::size_t frames = 0;
  std::unique_ptr<float, void (*)(void*)> memory{nullptr, std::free};

  std::span<float> samples() const {
    return {memory.get(), frames * format.channels * format.bands};
  }
};

/// One thing that a node has designed or found, as `earflow inspect` shows it.
struct Report {
  std::string text;                  ///< Empty for numbers.
  std::vector<std::uint32_t> shape;  ///< Empty for a single number.
  std::vector<double> numbers;
};

/// One graph. Processors share nothing, so each may run on a thread of its own.
///
/// Samples are in the order frames x channels x bands, which for plain audio is interleaved.
/// A fault in the graph throws a GraphError, which has the file, line and column. A node that
/// fails throws a NodeError, and then needs a reset. Misuse throws std::logic_error.
class __attribute__((visibility("default"))) Processor {
 public:
  /// `graph` is a path, or the name of a shipped graph.
  static Processor from_file(const std::string& graph, const ProcessorOptions& options = {});
  /// Paths in it are relative to the working folder.
  static Processor from_string(const std::string& yaml, const ProcessorOptions& options = {});

  /// The same for the text of the file `name`, whose paths are relative to `folder`.
  static Processor from_string(const std::string& yaml, const std::string& name,
                               const std::string& folder, const ProcessorOptions& options);
  /// Another one for the graph as it was loaded, and not yet prepared. Any thread may call this.
  Processor sibling(unsigned threads = 1) const;

  Processor(Processor&& other) noexcept;
  Processor& operator=(Processor&& other) noexcept;
  ~Processor();

  /// Names, in the order that the functions below use.
  std::vector<std::string> sources() const;
  std::vector<std::string> sinks() const;

  /// The graph's own parameters, each with its present value in YAML.
  std::map<std::string, std::string> parameters() const;
  /// The graph's file with its present values. It works from any folder.
  std::string to_yaml() const;
  /// Writes that, with relative paths that start from the file's own folder.
  void save(const std::string& path) const;

  /// Gives what `earflow run` writes: each sink's whole signal, with its latency trimmed. It
  /// prepares by itself, and keeps the designs for as long as the inputs' formats stay the same.
  /// Those may differ in rate. A file that cannot be read throws a FileError.
  std::vector<RunOutput> run(std::span<const RunInput> inputs, const RunOptions& options = {});

  /// Designs every node, and may be called again. Every source gets this format, which may have
  /// bands, levels and any rate. A graph that needs all of its input first is refused: use `run`.
  void prepare(const Format& input);
  /// One format for each source, all of one rate.
  void prepare(std::span<const Format> inputs);
  /// The same for an audio thread, with `threads` 1. This starts a helper thread, which does the
  /// allocating for `set_control` and `try_reset`.
  void prepare_real_time(const Format& input, const RealTimeOptions& options = {});
  void prepare_real_time(std::span<const Format> inputs, const RealTimeOptions& options = {});
  /// Those of loading, of the last designs, of the last `set` and of the last `run`, and then the
  /// last refusal of each control.
  std::vector<Diagnostic> warnings() const;

  Format output_format(std::size_t sink = 0) const;
  /// How many of the sink's frames come before the one that belongs to the first input frame.
  std::uint64_t latency(std::size_t sink = 0) const;
  /// How many frames after those belong to that many input frames.
  std::uint64_t output_length(std::uint64_t frames, std::size_t sink = 0, bool tail = false) const;
  /// What a node has reported, by name.
  std::map<std::string, Report> reports(const std::string& node) const;
  /// All that `earflow inspect --json` prints.
  std::string inspect() const;
  /// The room, in samples, that a sink needs for that many input frames.
  std::size_t output_size(std::size_t frames, std::size_t sink = 0) const;

  /// For one source and one sink. Returns the part of `output` that was written, which is as many
  /// frames as came in unless the graph changes the rate. With one thread it neither allocates nor
  /// locks. The caller's floating-point settings are left as they were.
  ///
  /// It can work in place. Buffers that overlap so that the output would overwrite input that is
  /// still to be read, as when it has more bands, are refused.
  std::span<float> process(std::span<const float> input, std::span<float> output);
  /// For any graph. Each of `outputs` is cut down to what was written. For a summary that is its
  /// one frame, of the input so far.
  void process(std::size_t frames, std::span<const std::span<const float>> inputs,
               std::span<std::span<float>> outputs);

  /// The same with a buffer for each channel, which holds frames x bands: first the channels of
  /// the first source, then those of the next, and likewise for the sinks. An output needs room for
  /// its channel's share of `output_size`, and may be the very buffer of an input. Returns how many
  /// frames the first sink got. `written`, unless it is empty, gets that number for each sink.
  std::size_t process_planar(std::size_t frames, std::span<const float* const> inputs,
                             std::span<float* const> outputs, std::span<std::size_t> written = {});

  /// Ends the input, and gives what is still to come out of each sink. All the output, without its
  /// first `latency()` frames, is then what `run` gives. Call `reset` before any more `process`.
  std::vector<RunOutput> flush(const RunOptions& options = {});

  /// Ramps a live parameter, the graph's own or NODE.PARAM, to a new value. One other thread may
  /// call these while `process` runs. They design and allocate, so keep them off an audio thread.
  void set(const std::string& parameter, double value);
  void set(const std::string& parameter, const std::vector<double>& values);
  void set_yaml(const std::string& parameter, const std::string& value);

  /// Forgets all input. Live parameters keep their latest values, and are there at once. With one
  /// thread, it allocates nothing unless a node does.
  void reset();

  // After `prepare_real_time`. None of these allocates or locks.
  /// The helper designs the value, and the ramp to it starts with the next block after that. A
  /// value that is refused changes nothing, and shows in `warnings`.
  void set_control(std::size_t control, double value);
  /// Until the helper has done all that was asked of it. For rendering faster than real time, where
  /// a change must land on a certain block.
  void wait_for_helper() const;
  /// Does what `reset` does, between two blocks. Where a node needs to allocate for that, it
  /// changes over to a spare, and the helper resets the other. It returns false, with nothing done,
  /// only while the helper is busy with that spare: try again before the next block.
  bool try_reset();
  /// How many samples have been silenced for not being finite. For any thread.
  std::uint64_t muted() const;

 private:
  struct State;
  explicit Processor(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace earflow
