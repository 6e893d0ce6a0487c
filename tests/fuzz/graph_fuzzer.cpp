// Any bytes as a graph file must load, or give a GraphError.
#include <cstdint>

#include "graph/graph.hpp"
#include "graph/loader.hpp"
#include "graph/source_text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace earflow;
  try {
    const auto source = decode_source("fuzz.yaml", {data, data + size}, "");
    // That would run native code from whatever path the fuzzer makes up.
    if (source->text.find("plug") != std::string::npos) return -1;
    Diagnostics diagnostics;
    load_graph(source, {}, diagnostics);
  } catch (const GraphError&) {
    return 0;
  }
  return 0;
}
