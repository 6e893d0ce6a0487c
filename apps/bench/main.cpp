// earflow-bench [SECTION...] prints one Markdown table.
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/denormals.hpp"
#include "measure.hpp"
#include "sections.hpp"

int main(int argc, char** argv) {
  using namespace earflow::bench;
  const std::vector<std::string> wanted(argv + 1, argv + argc);
  try {
    const earflow::FlushDenormals flush;
    const Workshop workshop;
    row("Work", "Result", "Compared");
    row("---", "---:", "---");
    for (const auto& [name, section] : {std::pair{"banks", &filter_banks},
                                        {"jobs", &jobs},
                                        {"nodes", &later_nodes},
                                        {"meters", &meters},
                                        {"scores", &scores},
                                        {"threads", &threads},
                                        {"silence", &silence},
                                        {"engine", &engine},
                                        {"live", &live_blocks},
                                        {"designs", &designs},
                                        {"memory", &memory}}) {
      if (wanted.empty() || std::count(wanted.begin(), wanted.end(), name) > 0) section(workshop);
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "earflow-bench: {}\n", error.what());
    return 1;
  }
}
