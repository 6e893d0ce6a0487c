// The signals that outlast a pass over the input: summaries, and whole signals.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "engine/lengths.hpp"
#include "engine/plan.hpp"

namespace earflow {

/// All of one signal, in memory. A summary always has its one frame.
class Held {
 public:
  Held(const Format& format, const SharedBudget& budget);
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;
  ~Held() { release(); }

  std::uint64_t frames() const { return buffer_.frames; }
  std::span<float> channel(std::size_t index) const {
    return {pointers_[index], frames() * buffer_.bands};
  }
  /// As the ABI has it.
  const earflow_buffer* buffer() const { return &buffer_; }

  /// Keeps the frames that it has. Returns "", or else why the memory was refused.
  [[nodiscard]] std::string resize(std::uint64_t frames);
  void release();

 private:
  Reservation memory_;
  std::uint64_t room_ = 0;
  std::vector<float*> pointers_;  // It owns them, each from realloc.
  earflow_buffer buffer_;
};

/// Those of one engine.
class Holdings {
 public:
  /// Throws a GraphError if the summaries are over the plan's budget.
  explicit Holdings(const Plan& plan);

  /// A summary, or an output of a whole-signal node.
  Held& of(const Signal& signal) const { return *signals_[signal.index]; }
  /// What a whole-signal node gets by one of its connections.
  Held& input(std::size_t node, std::size_t connection) const { return *inputs_[node][connection]; }
  /// The summary that a source reads, or that a sink has written.
  Held& endpoint(std::size_t node) const { return *endpoints_[node]; }

  /// With those of the whole signals that have been made before `pass`.
  Lengths lengths(std::size_t pass, bool with_tail) const;
  void release_whole_signals();

 private:
  Held* add(const Format& format, const GraphNode& node);

  const Plan& plan_;
  std::deque<Held> all_;
  std::vector<Held*> whole_;
  std::vector<Held*> signals_;
  std::vector<std::vector<Held*>> inputs_;
  std::vector<Held*> endpoints_;
};

}  // namespace earflow
