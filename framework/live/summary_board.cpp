#include "live/summary_board.hpp"

#include "base/formats.hpp"
#include "runner/ends.hpp"

namespace earflow {

SummaryBoard::SummaryBoard(const Plan& plan) : sinks_(summary_sinks(plan)) {
  for (const std::size_t sink : sinks_) {
    const Format& format = plan.sink_signal(sink).format;
    fresh_.push_back({plan.graph().sink(sink).name, format, std::vector<float>(width_of(format))});
  }
  final_ = fresh_;
}

void SummaryBoard::fill(Runner& runner, std::vector<Summary>& summaries) const {
  runner.engine().summarise();
  for (std::size_t i = 0; i < sinks_.size(); ++i)
    runner.read_summary(sinks_[i], summaries[i].values);
}

void SummaryBoard::post(Runner& runner, bool is_final) {
  if (sinks_.empty() || is_final_ || (is_fresh_ && !is_final)) return;
  fill(runner, is_final ? final_ : fresh_);
  (is_final ? is_final_ : is_fresh_) = true;
}

std::vector<Summary> SummaryBoard::read() {
  if (is_final_) return final_;
  if (is_fresh_) {
    latest_ = fresh_;
    is_fresh_ = false;
  }
  return latest_;
}

}  // namespace earflow
