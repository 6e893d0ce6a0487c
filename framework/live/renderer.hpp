#pragma once

#include <atomic>
#include <cstdint>
#include <earflow/helper/ramp.hpp>
#include <memory>
#include <span>
#include <vector>

#include "live/crossfader.hpp"
#include "live/failure.hpp"
#include "live/recorder.hpp"

namespace earflow {

/// Takes a session's inputs through whichever graph is current, to its recorders and its speakers.
class Renderer {
 public:
  struct Ends {
    std::uint32_t input_channels = 0;
    std::uint32_t output_channels = 0;
    std::vector<Recorder*> recorders = {};  ///< One for each of Routing::recorded.
    std::uint64_t length = unknown_length;  ///< In frames, unless the files end sooner.
    Ring* input_copy = nullptr;             ///< If set, gets the device's input while it has room.
  };

  Renderer(Ends ends, std::unique_ptr<Stage> first);

  /// On the audio thread, or the one that stands in for it. After a failure it gives silence.
  void render(const float* input, float* output, std::uint32_t frames) noexcept;
  /// The frame at which all the output is out, or `unknown_length`. For any thread.
  std::uint64_t end() const { return end_; }
  /// Samples from the device that were not finite, and became 0.
  std::uint64_t bad_input() const { return bad_input_; }

  // The rest is for the control thread.
  Stage& newest() { return stages_.newest(); }
  /// Those of the graph that is heard, over the time that it has run.
  std::vector<Summary> summaries() { return stages_.heard().read_summaries(); }
  /// See Crossfader.
  void fade_to(std::unique_ptr<Stage> stage) { stages_.fade_to(std::move(stage)); }
  /// Sends the input straight to the speakers. Recordings stay processed.
  void set_bypass(bool bypass) { bypass_wanted_ = bypass; }
  /// Frees the stages that are done with, and throws what has gone wrong.
  void check();

 private:
  void render_block(const float* input, float* output, std::uint32_t frames);
  void mix_in_bypass(const Stage& stage, std::span<float> output);

  Ends ends_;
  std::uint32_t block_frames_;
  std::uint32_t fade_frames_;
  Crossfader stages_;
  std::atomic<std::uint64_t> end_ = unknown_length;
  std::atomic<std::uint64_t> bad_input_ = 0;
  std::atomic<bool> bypass_wanted_ = false;
  Failure failure_;

  // Of the audio thread:
  std::vector<float> heard_;
  std::vector<float> dry_;
  bool bypassed_ = false;
  Ramp dry_share_;
};

}  // namespace earflow
