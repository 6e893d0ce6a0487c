// Any text as a list of filters for parametric_eq.
#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "bands/dsp/filter_list.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    for (const auto& listed : earflow::dsp::parse_filter_list(std::string(data, data + size))) {
      if (listed.line == 0 || listed.line > size) std::abort();
      listed.filter.design(48000);
    }
  } catch (const std::runtime_error&) {
    return 0;
  }
  return 0;
}
