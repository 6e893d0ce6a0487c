#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/frame_queue.hpp"
#include "live/routing.hpp"
#include "live/summary_board.hpp"
#include "runner/runner.hpp"

namespace earflow {

/// One graph, ready to be run block by block from interleaved samples.
class Stage {
 public:
  Stage(Plan plan, Routing routing, unsigned threads);

  void glide_to(const Graph& graph, Diagnostics& diagnostics, const Plan* earlier = nullptr) {
    runner_.engine().glide_to(graph, diagnostics, earlier);
  }
  Runner& runner() { return runner_; }
  const Plan& plan() const { return runner_.plan(); }
  const Routing& routing() const { return routing_; }

  /// How many frames it takes from rest until its output is as if it had always run, up to a limit.
  std::uint64_t settling_frames() const { return settling_frames_; }
  /// The latency of the played sinks, which are all delayed to meet the latest.
  std::uint64_t played_latency() const { return played_latency_; }

  /// At most a block of the device's input, which starts at the session's frame `now`.
  void render(std::span<const float> device, std::uint64_t now, std::uint32_t frames);
  // The outputs and inputs of the last `render`:
  std::span<float> recorded(std::size_t index) { return recorded_[index]; }
  std::span<float> played() { return played_; }
  /// The input that a bypass plays; see `fed_source`. Only for a graph with sources.
  std::span<const float> dry() const { return sources_[dry_source_]; }
  std::uint32_t dry_channels() const { return plan().source_format(dry_source_).channels; }
  /// The frames of the longest file, or all of the block's if no file is played.
  std::size_t file_frames() const { return file_frames_; }

  /// How long recording `index` is for inputs of `input_frames`, as in a run on files.
  std::uint64_t length_of(std::size_t index, std::uint64_t input_frames);

  /// See SummaryBoard.
  void post_summaries(bool is_final) { board_.post(runner_, is_final); }
  std::vector<Summary> read_summaries() { return board_.read(); }

 private:
  void take_inputs(std::span<const float> device, std::uint64_t now, std::uint32_t frames);
  /// Fills `samples` with what a sink has got, in the channels of its output.
  void spread(const Routing::Output& output, std::vector<float>& samples) const;
  void play(std::uint32_t frames);

  Routing routing_;
  Runner runner_;
  SummaryBoard board_;
  std::size_t dry_source_;
  std::size_t file_frames_ = 0;
  std::uint32_t played_channels_ = 0;
  std::uint64_t played_latency_ = 0;
  // The audio thread resizes all of these within their capacity only.
  std::vector<std::vector<float>> source_samples_;  // Each source's channels of the device.
  std::vector<std::vector<float>> sink_samples_;    // Empty for a sink that goes nowhere.
  std::vector<std::vector<float>> recorded_;
  std::vector<float> played_;
  std::vector<float> one_played_;
  std::vector<FrameQueue> delays_;  // One for each sink that is played.
  std::vector<std::span<const float>> sources_;
  std::vector<std::span<float>> sinks_;
  Lengths without_sources_;
  std::vector<std::uint64_t> source_lengths_;  // What `lengths_` was last worked out for.
  Lengths lengths_;
  std::uint64_t settling_frames_;
};

}  // namespace earflow
