#pragma once

#include <cstddef>
#include <vector>

#include "engine/plan.hpp"
#include "runner/job.hpp"
#include "runner/source_reader.hpp"

namespace earflow {

/// Gives each pass the sources that it needs, from their start.
class Rereader {
 public:
  Rereader(const Plan& plan, const Job& job);

  /// They serve until the next call.
  std::vector<SourceReader> readers_for(std::size_t pass);

 private:
  struct Source {
    const ReadFrames* unread;  // Null once a pass has had it.
    std::function<ReadFrames()> reopen;
    ReadFrames reopened = {};
  };

  const Plan& plan_;
  std::vector<Source> sources_;
};

}  // namespace earflow
