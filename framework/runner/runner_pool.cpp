#include "runner/runner_pool.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/formats.hpp"

namespace earflow {

struct RunnerPool::Design {
  explicit Design(const Need& need)
      : making(need.graph.making), inputs(need.inputs), rate(need.rate_without_sources) {}

  bool serves(const Need& need) const {
    return making == need.graph.making && std::ranges::equal(inputs, need.inputs, is_identical) &&
           (inputs.size() > need.graph.stand_ins || rate == need.rate_without_sources);
  }

  const std::shared_ptr<const Making> making;
  const std::vector<Format> inputs;
  const double rate;
  std::mutex mutex;  // For the rest. Those who need the same design wait for it here.
  std::optional<Plan> plan;
  bool has_warned = false;
  bool has_run = false;
  std::vector<std::unique_ptr<Runner>> idle;
};

std::shared_ptr<RunnerPool::Design> RunnerPool::design_for(const Need& need) {
  std::shared_ptr<Design> design;
  {
    const std::lock_guard guard(mutex_);
    const auto found =
        std::ranges::find_if(designs_, [&](const auto& kept) { return kept->serves(need); });
    if (found != designs_.end()) {
      designs_.splice(designs_.begin(), designs_, found);
    } else {
      designs_.push_front(std::make_shared<Design>(need));
      if (designs_.size() > most_designs_) designs_.pop_back();
    }
    design = designs_.front();
  }
  const std::lock_guard guard(design->mutex);
  if (!design->plan) {
    Diagnostics kept_in_plan;
    design->plan.emplace(need.graph, need.inputs,
                         PlanOptions{facilities_(), block_frames_, need.rate_without_sources},
                         kept_in_plan);
  }
  return design;
}

Plan RunnerPool::copy_of(Design& design) const {
  Plan plan = *design.plan;
  if (std::exchange(design.has_run, true)) plan.use_budget(facilities_().budget);
  return plan;
}

Plan RunnerPool::plan(const Need& need) {
  const std::shared_ptr<Design> design = design_for(need);
  const std::lock_guard guard(design->mutex);
  return copy_of(*design);
}

RunnerPool::Lease RunnerPool::take(const Need& need, const EngineOptions& options,
                                   Diagnostics& diagnostics) {
  const std::shared_ptr<Design> design = design_for(need);
  std::unique_lock lock(design->mutex);
  if (!std::exchange(design->has_warned, true)) diagnostics.repeat(design->plan->warnings());
  const auto give_back = [design](Runner* done) {
    std::unique_ptr<Runner> runner(done);
    const std::lock_guard guard(design->mutex);
    design->idle.push_back(std::move(runner));
  };
  const auto found = std::ranges::find_if(
      design->idle, [&](const auto& idle) { return idle->options() == options; });
  if (found != design->idle.end()) {
    Runner* runner = found->release();
    design->idle.erase(found);
    lock.unlock();
    return {runner, give_back};
  }
  design->idle.clear();  // They have other options, which may never be asked for again.
  Plan plan = copy_of(*design);
  lock.unlock();
  return {new Runner(std::move(plan), options), give_back};
}

void RunnerPool::clear() {
  const std::lock_guard guard(mutex_);
  designs_.clear();
}

}  // namespace earflow
