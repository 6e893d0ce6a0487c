#pragma once

#include <cstdint>
#include <earflow/earflow.hpp>
#include <span>
#include <vector>

#include "engine/lengths.hpp"
#include "runner/job.hpp"

namespace earflow {

/// Gathers the frames of a plan's sinks, in memory that can be handed on as it is.
class Gatherer {
 public:
  /// Makes room at once for those of the `expected` lengths that are known.
  explicit Gatherer(const Plan& plan, const Lengths* expected = nullptr);
  /// For one signal that comes from no plan. It is sink 0.
  explicit Gatherer(Format format);

  void add(std::size_t sink, std::span<const float> samples);
  /// For a Job.
  std::vector<WriteFrames> writers();
  std::vector<RunOutput> take();

 private:
  void reserve(std::size_t sink, std::size_t frames);

  std::vector<RunOutput> outputs_;
  std::vector<std::size_t> room_;
};

}  // namespace earflow
