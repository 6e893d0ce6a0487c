// Runs graphs inside the test's own process, with the real plugins.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/plan.hpp"
#include "support/signals.hpp"

namespace earflow::test {

struct How {
  unsigned threads = 1;
  std::uint32_t block = default_block_frames;
  bool tail = false;
  std::vector<std::string> set = {};
};

/// in -> n0 -> n1 ... -> out, from what stands between each node's braces.
std::string chain(const std::vector<std::string>& nodes);
std::string shipped(const std::string& name);
/// Whether that shipped graph compares two signals, which must last half a second.
bool is_score(const std::string& name);

/// The graph is called test.yaml, and may use the types in plugins/test_nodes.cpp.
Plan plan(const std::string& yaml, const std::vector<Format>& inputs = {{48000}},
          const How& how = {}, Diagnostics* warnings = nullptr);

std::vector<Audio> run_all(const std::string& yaml, const std::vector<Audio>& inputs,
                           const How& how = {});
Audio run(const std::string& yaml, const Audio& input, const How& how = {});
/// Runs a single node.
inline Audio through(const std::string& node, const Audio& input, const How& how = {}) {
  return run(chain({node}), input, how);
}

/// What planning a graph throws, or "".
std::string errors(const std::string& yaml, const std::vector<Format>& inputs = {{48000}},
                   const How& how = {});
std::string warnings(const std::string& yaml, const std::vector<Format>& inputs = {{48000}});
/// The plan's graph, with other values for live parameters.
Graph changed(const Plan& plan, const std::vector<std::string>& values);
/// Numbers that a node reported.
Series reported(const Plan& plan, const std::string& node, const std::string& key);

/// For CHECK(text == Has{"part"}), which prints the text if it fails.
struct Has {
  std::string part;
  friend bool operator==(const std::string& text, const Has& has) {
    return text.find(has.part) != std::string::npos;
  }
  friend std::ostream& operator<<(std::ostream& out, const Has& has);
};

}  // namespace earflow::test
