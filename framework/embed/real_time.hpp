#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "graph/controls.hpp"
#include "runner/runner.hpp"
#include "system/helper_thread.hpp"

namespace earflow {

/// Lets an audio thread set controls and reset a runner. A helper thread does the allocating.
///
/// If a node cannot `clear`, there is a second runner at rest, and a reset swaps the two.
class RealTime {
 public:
  /// What the helper calls, always with `mutex` locked.
  struct Owner {
    std::mutex& mutex;
    /// Must end in `glide_to`, or throw.
    std::function<void(const std::vector<ControlValue>&)> set;
    std::function<void(std::size_t control, const std::string& message)> warn;
  };

  RealTime(Runner& runner, std::vector<Control> controls, Owner owner);

  // For the audio thread.
  Runner& running() const { return *running_; }
  void set_control(std::size_t control, double value);
  bool try_reset();

  std::size_t controls() const { return controls_.size(); }
  void wait() const { helper_.wait(); }
  std::uint64_t muted() const { return first_.muted() + (second_ ? second_->muted() : 0); }

  // With the owner's mutex locked.
  /// As Engine::glide_to, for both runners.
  void glide_to(const Graph& graph, Diagnostics& diagnostics);
  /// For a parameter that has been set directly. The next value of each of its controls then counts
  /// as new, even if it is the same as the last.
  void forget_controls_of(const std::string& parameter);

 private:
  void help();
  /// Takes the runner out of `place`, if it holds one, resets it, and makes it the spare.
  void make_spare(std::atomic<Runner*>& place);

  Runner& first_;
  std::unique_ptr<Runner> second_;
  std::atomic<Runner*> running_;
  std::atomic<Runner*> spare_;           // Reset, and ready to take over.
  std::atomic<Runner*> used_ = nullptr;  // Swapped out, and waiting for the helper to reset it.
  std::vector<Control> controls_;
  ControlBoard board_;
  Owner owner_;
  HelperThread helper_;
};

}  // namespace earflow
