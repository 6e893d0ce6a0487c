#pragma once

#include <atomic>
#include <vector>

#include "offline/summaries.hpp"
#include "runner/runner.hpp"

namespace earflow {

/// Hands a running graph's summaries from the audio thread to the control thread. They are worked
/// out only when the last ones have been read.
class SummaryBoard {
 public:
  explicit SummaryBoard(const Plan& plan);

  /// On the audio thread, between blocks. After a call with `is_final`, the values stay.
  void post(Runner& runner, bool is_final);
  /// On the control thread. Empty until something has been posted.
  std::vector<Summary> read();

 private:
  void fill(Runner& runner, std::vector<Summary>& summaries) const;

  std::vector<std::size_t> sinks_;
  // Each is the control thread's while its flag is set, and else the audio thread's.
  std::vector<Summary> fresh_;
  std::vector<Summary> final_;
  std::atomic<bool> is_fresh_ = false;
  std::atomic<bool> is_final_ = false;
  std::vector<Summary> latest_;
};

}  // namespace earflow
