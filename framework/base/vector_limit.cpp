#include "base/vector_limit.hpp"

#include <hwy/targets.h>

#include <cstdlib>
#include <string>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace earflow {

void apply_vector_limit() {
  [[maybe_unused]] static const bool is_applied = [] {
    const char* variable = std::getenv("EARFLOW_VECTORS");
    const std::string name = lower_case(variable != nullptr ? variable : "");
    if (name.empty()) return false;
    if (name != "avx2" && name != "sse4" && name != "none")
      throw UsageError("EARFLOW_VECTORS is " + quote(name) + "; it can be avx2, sse4 or none");
    // Highway gives the better of two instruction sets the lower bit.
    hwy::DisableTargets((name == "avx2" ? HWY_AVX2 : name == "sse4" ? HWY_SSE4 : HWY_EMU128) - 1);
    return true;
  }();
}

}  // namespace earflow
