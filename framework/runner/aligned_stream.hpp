#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runner/gatherer.hpp"
#include "runner/runner.hpp"
#include "runner/trimming.hpp"

namespace earflow {

/// A stream whose pieces add up to just what a whole run gives: without latency, and without frames
/// that may turn out to lie past the end. Only a summary is given anew each time, as its value so
/// far. Each `poll` is called now and then, and may throw.
class AlignedStream {
 public:
  explicit AlignedStream(Plan plan);

  const Plan& plan() const { return runner_.plan(); }

  /// Each input has that many frames.
  std::vector<RunOutput> process(std::size_t frames, std::span<const std::span<const float>> inputs,
                                 const std::function<void()>& poll);
  /// The rest. The nodes' warnings are left in `diagnostics`.
  std::vector<RunOutput> flush(bool tail, const std::function<void()>& poll,
                               Diagnostics& diagnostics);
  void glide_to(const Graph& graph, Diagnostics& diagnostics);
  void reset();

 private:
  static constexpr std::size_t frames_between_polls = 8192;

  struct Sink {
    Trimmer trimmer;
    std::uint64_t given = 0;
    std::vector<float> held = {};
    std::vector<float> block = {};
  };

  void start();
  void find_longest();
  void release(std::size_t sink, std::span<const float> samples, std::uint64_t length,
               Gatherer& gatherer);

  Runner runner_;
  std::vector<Sink> sinks_;
  std::optional<Lengths> longest_;  // For any input. Nothing beyond is worth holding.
};

}  // namespace earflow
