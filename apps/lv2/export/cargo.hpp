#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "plugin/node_files.hpp"
#include "system/output_folder.hpp"

namespace earflow::lv2 {

/// All that a bundle carries, so that its graph runs where neither earflow nor its files are.
class Cargo {
 public:
  /// Returns facilities that tell this object which files a plan reads. It must outlive them.
  Facilities noting(Facilities facilities);

  /// Once the graph has been planned.
  void pack(const Graph& graph, const OutputFolder& bundle);

 private:
  /// A folder of its own for a file that the graph names, since two may have one name.
  std::string next_folder();
  void pack_node_files(const OutputFolder& bundle);
  void pack_graphs(const Graph& graph, const OutputFolder& bundle);
  /// Where a path of the graph leads in the bundle. A plugin is packed on the way.
  std::string place_of(const std::string& path, const OutputFolder& bundle);
  void pack_code(const OutputFolder& bundle) const;

  // For each file that a node names: that file, and those that it includes.
  std::map<std::string, std::set<std::string>> read_;
  std::map<std::string, std::string> decoded_;  // See bundle/decoded.hpp.
  std::set<std::string> plugins_;               // That the graph's nodes come from.
  std::set<std::string> packed_plugins_;        // Those that a graph's `plugins` names.
  std::map<std::string, std::string> places_;   // In the bundle, of each path that is packed.
  int folders_ = 0;
};

}  // namespace earflow::lv2
