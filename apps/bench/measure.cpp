#include "measure.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>

#include <chrono>
#include <random>

namespace earflow::bench {

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::vector<float> noise(std::size_t samples) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> uniform(-0.1F, 0.1F);
  std::vector<float> result(samples);
  for (float& sample : result) sample = uniform(random);
  return result;
}

void heading(const std::string& text) { row("**" + text + "**", ""); }

void row(const std::string& what, const std::string& figure, const std::string& comparison) {
  fmt::print("| {:<50} | {:>10} | {:<34} |\n", what, figure, comparison);
  std::fflush(stdout);
}

void Race::Entry::print(const std::string& comparison) const {
  row(name, fmt::format("{:.2f} G/s", speed() / 1e9), comparison);
}

const Race::Entry& Race::add(std::string name, double amount, std::function<void()> work) {
  targets_.push_back(0);
  return entries_.emplace_back(Entry{std::move(name), amount, std::move(work)});
}

void Race::add_kernels(double amount, const std::function<std::function<void()>()>& make) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    add(fmt::format("kernel, {}", hwy::TargetName(target)), amount, make());
    targets_.back() = target;
  }
  hwy::SetSupportedTargetsForTest(0);
}

void Race::run(int rounds) {
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      Entry& entry = entries_[i];
      hwy::SetSupportedTargetsForTest(targets_[i]);
      // Brief work is repeated until it has run for about as long as a whole run. Otherwise a
      // loop's luckiest microsecond would be compared with a run's average.
      int calls = 0;
      double seconds = 0;
      for (int burst = 1; seconds < 0.15; calls += burst, burst = calls / 4 + 1) {
        seconds += seconds_of([&] {
          for (int call = 0; call < burst; ++call) entry.work();
        });
      }
      entry.seconds = std::min(entry.seconds, seconds / calls);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace earflow::bench
