#include "graph/saving.hpp"

#include <filesystem>
#include <map>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "graph/loader.hpp"
#include "system/output_file.hpp"

namespace earflow {
namespace {

using Path = std::filesystem::path;

/// Calls `visit(value, path, escaped)` for each value of the document that names a file. `path` is
/// what it says, and `escaped` turns any text into what must be written in its place.
template <class Visit>
void for_each_path(const Graph& graph, Document& document, Visit visit) {
  std::map<std::pair<const SourceText*, std::size_t>, std::string> paths;
  for (const Value& path : graph.making->paths)
    paths[{path.position.source.get(), path.position.offset}] = path.text;
  const bool has_parameters = document.root().find("parameters") != nullptr;
  for (Entry& section : document.root().entries) {
    const bool has_bindings = has_parameters && section.name != "plugins";
    const auto escaped = [&](const std::string& text) {
      return has_bindings ? with_dollars_doubled(text) : text;
    };
    for_each_part(section.value, [&](Value& value) {
      const auto path = paths.find({value.position.source.get(), value.position.offset});
      if (value.kind == Value::Kind::scalar && path != paths.end())
        visit(value, path->second, escaped);
    });
  }
}

/// Puts a folder before each relative path. `prefix_of(folder, value)` gives it, or "." for none.
/// `folder` is what the path is relative to now.
template <class PrefixOf>
void prefix_paths(const Graph& graph, Document& document, PrefixOf prefix_of) {
  for_each_path(graph, document, [&](Value& value, const Path& path, const auto& escaped) {
    if (path.is_absolute()) return;
    const std::string prefix = prefix_of(real_folder(value.position.source->folder), value);
    if (prefix != ".") value.text = escaped(prefix) + "/" + value.text;
  });
}

/// Throws if the text is too long to be loaded again.
std::string readable_text(const Document& document) {
  std::string text = document.text();
  if (text.size() <= limits::graph_file_bytes) return text;
  throw UsageError("as a file, the graph would be over the limit of " +
                   byte_size(limits::graph_file_bytes) +
                   "; save its longest samples as audio, and give their node that path");
}

}  // namespace

Document document_of(const Graph& graph) {
  const Making& making = *graph.making;
  Document document = *making.document;
  document.is_input = making.is_input;
  Diagnostics none;
  for (const Assignment& assignment : making.options.values) document.set(assignment, none);
  for (const std::string& name : making.excluded) {
    if (!making.options.values.empty()) document.set({{name, graph.position, {}}}, none);
  }
  return document;
}

std::string graph_text(const Graph& graph) {
  Document document = document_of(graph);
  bool has_own_paths = false;
  prefix_paths(graph, document, [&](const Path& folder, const Value& value) -> std::string {
    if (value.position.source.get() != &document.source()) return folder;
    has_own_paths = true;
    return ".";
  });
  if (has_own_paths) {
    document.root().put(
        {"saved_from",
         graph.position,
         {Value::Kind::scalar, graph.position, real_folder(document.source().folder)}});
  }
  return readable_text(document);
}

std::string text_in_place(const Graph& graph) {
  if (graph.making->options.values.empty()) return graph.making->document->source().text;
  Document document = document_of(graph);
  prefix_paths(graph, document, [&](const Path& folder, const Value& value) -> std::string {
    return value.position.source.get() == &document.source() ? "." : folder;
  });
  return document.text();
}

std::string text_with_paths(const Graph& graph, Document document,
                            const std::function<std::string(const std::string&)>& new_path) {
  for_each_path(graph, document, [&](Value& value, const Path& path, const auto& escaped) {
    value.text = escaped(new_path(value.position.source->folder / path));
  });
  document.root().erase("saved_from");
  return readable_text(document);
}

void save_graph(const Graph& graph, const std::string& path) {
  for (const auto& [named, included] : graph.making->included) {
    if (std::error_code ignored;
        std::filesystem::equivalent(included->source().name, path, ignored))
      throw UsageError("the graph includes " + quote(path) + ", and so cannot be saved over it");
  }
  Document document = document_of(graph);
  const Path target = real_folder(Path(path).parent_path());
  prefix_paths(graph, document, [&](const Path& folder, const Value&) {
    return folder.lexically_relative(target).string();
  });
  document.root().erase("saved_from");
  OutputFile file(path);
  file.write(readable_text(document));
  file.commit();
}

}  // namespace earflow
