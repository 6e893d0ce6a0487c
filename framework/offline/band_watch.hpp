#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

/// Notices when the files of a batch get different bands for their different rates. Any thread may
/// use it.
class BandWatch {
 public:
  /// A warning, once, if the plan's outputs stand for other bands than those of the first plan.
  std::optional<std::string> check(const Plan& plan, const std::string& input);

 private:
  struct Design {
    std::string input;
    double rate;
    std::vector<std::vector<double>> centres;
  };

  std::mutex mutex_;
  std::optional<Design> first_;
  bool warned_ = false;
};

}  // namespace earflow
