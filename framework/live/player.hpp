#pragma once

#include <atomic>
#include <cstdint>
#include <earflow/helper/ramp.hpp>
#include <optional>

#include "live/bridge.hpp"
#include "live/renderer.hpp"

namespace earflow {

struct Meters {
  std::uint64_t frames = 0;
  // Since the last reading:
  float input_peak = 0;
  std::vector<float> output_peaks = {};  ///< Of each channel, before it is limited.
  float load = 0;                        ///< The most that a block took of its own duration.
  // Since the start:
  std::uint64_t xruns = 0;
  std::uint64_t clipped = 0;
  std::uint64_t not_finite = 0;
  std::uint64_t lost_frames = 0;  ///< Of the input, dropped to keep the latency.
};

/// The audio callback. It has a Renderer run, here or on another thread, keeps what comes out
/// finite and within full scale, measures it, and fades it in and out.
class Player {
 public:
  /// With a `buffer_frames` above 0, the graph runs on another thread, that much later.
  Player(const Renderer::Ends& ends, std::unique_ptr<Stage> first, std::size_t buffer_frames);

  /// Allocates nothing and takes no lock.
  void process(const float* input, float* output, std::uint32_t frames) noexcept;

  Renderer& renderer() { return renderer_; }
  void fade_out() { stopping_ = true; }
  bool is_stopping() const { return stopping_; }
  /// How long the output has been silent for good.
  std::uint64_t frames_since_end() const { return frames_since_end_; }
  Meters read_meters();

 private:
  void render(const float* input, float* output, std::uint32_t frames);
  void fade(std::span<float> output, std::uint32_t frames);
  void protect(std::span<float> output);

  double rate_;
  std::size_t input_channels_;
  std::size_t buffer_frames_;
  Renderer renderer_;
  Ramp volume_;
  bool fading_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::uint64_t> frames_ = 0, frames_since_end_ = 0, clipped_ = 0, not_finite_ = 0;
  std::atomic<float> input_peak_ = 0, load_ = 0;
  std::vector<std::atomic<float>> output_peaks_;
  std::optional<Bridge> bridge_;
};

}  // namespace earflow
