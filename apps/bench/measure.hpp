// Timing, and the table that it goes into.
#pragma once

#include <cmath>
#include <cstddef>
#include <deque>
#include <functional>
#include <string>
#include <vector>

namespace earflow::bench {

inline constexpr double rate = 48000;

double seconds_of(const std::function<void()>& work);
std::vector<float> noise(std::size_t samples);

void heading(const std::string& text);
void row(const std::string& what, const std::string& figure, const std::string& comparison = "");

/// Times several pieces of work in turns and keeps each one's best. Other load on the machine only
/// ever adds time, and in turns it falls on all alike, so the ratios hold.
class Race {
 public:
  struct Entry {
    std::string name;
    double amount;  ///< Of work in one call, such as band-samples.
    std::function<void()> work;
    double seconds = HUGE_VAL;  ///< Of one call.

    double speed() const { return amount / seconds; }
    /// A row of billions a second.
    void print(const std::string& comparison = "") const;
  };

  const Entry& add(std::string name, double amount, std::function<void()> work);
  /// One entry for each instruction set that this processor has. `make` returns the work.
  void add_kernels(double amount, const std::function<std::function<void()>()>& make);
  void run(int rounds = 9);
  const std::deque<Entry>& entries() const { return entries_; }

 private:
  std::deque<Entry> entries_;
  std::vector<long> targets_;  // Highway's, or 0 for the best.
};

}  // namespace earflow::bench
