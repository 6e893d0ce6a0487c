// A graph back as a file, with its present values. Its comments, inclusions and names stay.
#pragma once

#include <string>

#include "graph/document.hpp"
#include "graph/graph.hpp"

namespace earflow {

/// To be edited, and loaded again.
Document document_of(const Graph& graph);

/// Works from any folder: if it has relative paths, its `saved_from` says what they start from.
std::string graph_text(const Graph& graph);

/// Relative paths stay relative, and lead to the same files from the new place.
void save_graph(const Graph& graph, const std::string& path);

}  // namespace earflow
