// Any bytes as a graph file must give a GraphError, or load and then survive an edit and a save.
#include <cstdint>
#include <cstdlib>

#include "base/yaml.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"
#include "graph/source_text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace earflow;
  try {
    const auto source = decode_source("fuzz.yaml", {data, data + size}, "");
    // That would run native code from whatever path the fuzzer makes up.
    if (source->text.find("plug") != std::string::npos) return -1;
    Diagnostics diagnostics;
    Document document = document_of(load_graph(source, {}, diagnostics));
    document.remove(document.root().find("nodes")->entries.back().name);
    document.add("added by the fuzzer", "sink");
    if (!parse_yaml(make_source("", document.text()), diagnostics).is_same(document.root()))
      std::abort();
  } catch (const GraphError&) {
    return 0;
  }
  return 0;
}
