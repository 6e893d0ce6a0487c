// From a document to a checked graph. Each function throws a GraphError, and leaves its warnings in
// `diagnostics`.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "graph/document.hpp"
#include "graph/graph.hpp"
#include "graph/named_files.hpp"

namespace earflow {

class WatchedFiles;

struct LoadOptions {
  Assignments values = {};
  std::vector<std::string> plugin_paths = {};
  std::vector<const earflow_node_type*> node_types = {};  ///< From the program's own memory.
  bool uses_environment = true;  ///< Whether EARFLOW_PLUGIN_PATH is searched.
  /// If set, gets the included graphs and the user's plugins. See Registry.
  std::shared_ptr<WatchedFiles> watched = nullptr;
};

struct LoadedFiles;

/// What a graph was made from, and what it takes to save it.
struct Making {
  std::shared_ptr<const Document> document;
  LoadOptions options;
  std::shared_ptr<LoadedFiles> files;  ///< Included graphs and plugins.
  unsigned edition = 0;                ///< See Graph.
  /// If set, the document and the values may name only the files that this one does.
  std::shared_ptr<const Making> confined_to = nullptr;
  NamedFiles named = {};
  std::map<std::string, const Document*> included = {};  ///< By the path that named each.
  std::vector<Value> paths = {};                         ///< The values that name files.
  std::vector<std::string> excluded = {};     ///< Values that were dropped, as NODE.PARAM.
  std::map<std::string, bool> is_input = {};  ///< See Document.
};

Graph load_graph(Document document, const LoadOptions& options, Diagnostics& diagnostics);
Graph load_graph(const std::shared_ptr<const SourceText>& source, const LoadOptions& options,
                 Diagnostics& diagnostics);

/// The same graph with further values. No file is read again.
Graph with_values(const Graph& graph, const Assignments& values, Diagnostics& diagnostics);

/// The graph with another text in place of its file and its values. The text may come from anyone:
/// besides shipped graphs, it can name only the files and plugins that `graph` does.
Graph with_text(const Graph& graph, std::string text, Diagnostics& diagnostics);

/// The node types that a graph's own file could use, sorted by name.
std::vector<std::shared_ptr<const NodeType>> types_for(const Graph& graph);

}  // namespace earflow
