#pragma once

#include <string>

#include "live/session.hpp"
#include "terminal/console.hpp"

namespace earflow::app {

/// The devices, rate, block and latency.
std::string facts_text(const SessionFacts& facts);

/// Turns a session's meters into a status line, warnings and a last word.
class LiveReport {
 public:
  LiveReport(const SessionFacts& facts, bool quiet);

  void update(const Meters& meters, std::span<const Summary> summaries);
  /// Before other text is printed.
  void clear() { status_.clear(); }
  /// Prints how it went, and then the summaries. Those go to standard output, unless a recording
  /// does.
  void conclude(std::span<const Summary> summaries);

 private:
  std::string outcome_text() const;

  double rate_;
  bool listens_;
  bool plays_;
  bool records_to_output_;
  bool quiet_;
  StatusLine status_;
  Meters latest_;
  float input_peak_ = 0, output_peak_ = 0, load_ = 0;  // Since the line was drawn.
  float highest_peak_ = 0, highest_load_ = 0;
};

}  // namespace earflow::app
