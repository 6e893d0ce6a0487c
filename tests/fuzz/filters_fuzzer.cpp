// Any text as a list of filters for parametric_eq. What follows a form feed is the file that it
// includes, under any name.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "filters/dsp/filter_list.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace earflow::dsp;
  const std::string text(data, data + size);
  const std::size_t split = text.find('\f');
  const auto read = [&](const std::string& path) {
    return path == "list" ? text.substr(0, split) : text.substr(split + 1);
  };
  try {
    for (const ListedFilter& listed :
         read_filter_list("list", size % 2 == 0 ? "" : "usb dac", read).filters) {
      if (!listed.place.starts_with("line ")) std::abort();
      if (const auto* filter = std::get_if<EqFilter>(&listed.filter)) filter->design(48000);
      const auto* curve = std::get_if<GraphicEq>(&listed.filter);
      for (const double hz : {0.0, 1e-3, 1000.0, 5e8}) {
        if (curve != nullptr && !std::isfinite(curve->db_at(hz))) std::abort();
      }
    }
  } catch (const std::runtime_error&) {
    return 0;
  }
  return 0;
}
