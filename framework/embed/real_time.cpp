#include "embed/real_time.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace earflow {
namespace {

std::unique_ptr<Runner> second_for(const Runner& runner) {
  const auto resets_in_place = [](const GraphNode& node) {
    return node.type->clear.clear != nullptr || node.type->functions.reset == nullptr;
  };
  if (std::ranges::all_of(runner.plan().graph().nodes, resets_in_place)) return nullptr;
  return std::make_unique<Runner>(runner.plan(), runner.options());
}

}  // namespace

RealTime::RealTime(Runner& runner, std::vector<Control> controls, Owner owner)
    : first_(runner),
      second_(second_for(runner)),
      running_(&runner),
      spare_(second_.get()),
      controls_(std::move(controls)),
      board_(std::vector<double>(controls_.size(), NAN)),
      owner_(std::move(owner)),
      helper_([this] { help(); }) {}

void RealTime::set_control(std::size_t control, double value) {
  if (board_.set(control, value)) helper_.ask();
}

bool RealTime::try_reset() {
  if (!second_) {
    first_.reset();
    return true;
  }
  Runner* spare = spare_.exchange(nullptr);
  if (spare == nullptr) return false;
  used_ = running_.exchange(spare);
  helper_.ask();
  return true;
}

void RealTime::glide_to(const Graph& graph, Diagnostics& diagnostics) {
  first_.engine().glide_to(graph, diagnostics);
  if (!second_) return;
  Diagnostics told_above;
  second_->engine().glide_to(graph, told_above, &first_.plan());
  make_spare(spare_);  // So that it starts with the new values, and does not ramp to them.
}

void RealTime::forget_controls_of(const std::string& parameter) {
  for (std::size_t i = 0; i < controls_.size(); ++i) {
    if (controls_[i].parameter == parameter) board_.forget(i);
  }
}

void RealTime::make_spare(std::atomic<Runner*>& place) {
  Runner* runner = place.exchange(nullptr);
  if (runner == nullptr) return;
  runner->reset();
  spare_ = runner;
}

void RealTime::help() {
  const std::lock_guard lock(owner_.mutex);
  make_spare(used_);
  const auto adopt = [&](const std::vector<double>& values) {
    std::vector<ControlValue> moved;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!std::isnan(values[i]) && values[i] != board_.adopted()[i])
        moved.push_back({controls_[i], values[i]});
    }
    owner_.set(moved);
  };
  for (const auto& [control, value, reason] : board_.offer(adopt)) {
    owner_.warn(control, fmt::format("{} stays as it was, and does not become {}: {}",
                                     quote(controls_[control].parameter), value, reason));
  }
}

}  // namespace earflow
