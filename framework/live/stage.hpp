#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "live/summary_board.hpp"
#include "runner/runner.hpp"

namespace earflow {

/// How a graph's ends meet the inputs and outputs of a session, which outlast any one graph.
struct Routing {
  struct Output {
    std::size_t sink;
    std::uint32_t channels;  ///< A mono sink fills the first two. Any further ones are silent.
                             ///< Stereo into one is mixed down.
  };
  std::vector<std::size_t> input_of_source;
  std::vector<Output> outputs;
  std::size_t dry_source = 0;  ///< What is heard in bypass.
};

/// One graph, ready to be run block by block from interleaved samples.
class Stage {
 public:
  Stage(Plan plan, Routing routing, unsigned threads);

  void glide_to(const Graph& graph, Diagnostics& diagnostics, const Plan* earlier = nullptr) {
    runner_.engine().glide_to(graph, diagnostics, earlier);
  }
  const Plan& plan() const { return runner_.plan(); }
  const Routing& routing() const { return routing_; }

  /// How many frames it takes from rest until its output is as if it had always run, up to a limit.
  std::uint64_t settling_frames() const { return settling_frames_; }

  /// At most a block. Each input has `frames` frames, or fewer if the rest is silent.
  void render(std::span<const std::span<const float>> inputs, std::uint32_t frames);
  /// What the last `render` made.
  std::span<float> output(std::size_t index) { return outputs_[index]; }
  /// How many frames of an output belong to inputs of that many, as in a run on files.
  std::uint64_t length_of(std::size_t index, std::uint64_t input_frames);

  /// See SummaryBoard.
  void post_summaries(bool is_final) { board_.post(runner_, is_final); }
  std::vector<Summary> read_summaries() { return board_.read(); }

 private:
  Routing routing_;
  Runner runner_;
  SummaryBoard board_;
  std::vector<std::vector<float>> outputs_;       // Resized within their capacity only.
  std::vector<std::vector<float>> sink_samples_;  // Empty for a sink that goes nowhere.
  std::vector<std::span<const float>> sources_;
  std::vector<std::span<float>> sinks_;
  Lengths without_sources_;
  std::vector<std::uint64_t> asked_lengths_;  // For `length_of`, like the next.
  Lengths answer_;
  std::uint64_t settling_frames_;
};

/// Copies interleaved frames to another number of channels, as Routing::Output describes.
void spread_channels(std::span<const float> from, std::size_t from_channels, std::span<float> to,
                     std::size_t to_channels);

}  // namespace earflow
