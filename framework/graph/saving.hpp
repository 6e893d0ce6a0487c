// A graph back as a file, with its present values. Its comments, inclusions and names stay.
#pragma once

#include <functional>
#include <string>

#include "graph/document.hpp"
#include "graph/graph.hpp"

namespace earflow {

/// To be edited, and loaded again.
Document document_of(const Graph& graph);

/// Works from any folder: if it has relative paths, its `saved_from` says what they start from.
std::string graph_text(const Graph& graph);

/// Works from where the graph's file is. For a graph that was loaded from a text.
std::string text_in_place(const Graph& graph);

/// The text of the graph's own document, or of one that it includes, with other paths. `new_path`
/// gets each as the graph has resolved it.
std::string text_with_paths(const Graph& graph, Document document,
                            const std::function<std::string(const std::string&)>& new_path);

/// Relative paths stay relative, and lead to the same files from the new place.
void save_graph(const Graph& graph, const std::string& path);

}  // namespace earflow
