#include "base/errors.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace earflow {
namespace {

std::string words_for(Remedy remedy, WayOut way_out) {
  const std::string words = remedy == Remedy::none ? "" : way_out(remedy);
  return words.empty() ? "" : "; " + words;
}

}  // namespace

Remedy remedy_of(const std::exception& error) {
  const auto* own = dynamic_cast<const Error*>(&error);
  return own != nullptr ? own->remedy() : Remedy::none;
}

Diagnostic explain(Diagnostic diagnostic, WayOut way_out) {
  const std::string words = words_for(diagnostic.remedy, way_out);
  diagnostic.message += words;
  diagnostic.text.insert(std::min(diagnostic.text.find('\n'), diagnostic.text.size()), words);
  return diagnostic;
}

std::string explain(const std::exception& error, WayOut way_out) {
  const auto* in_graph = dynamic_cast<const GraphError*>(&error);
  if (in_graph == nullptr) return error.what() + words_for(remedy_of(error), way_out);
  std::string all;
  for (const Diagnostic& diagnostic : in_graph->diagnostics())
    all += (all.empty() ? "" : "\n") + explain(diagnostic, way_out).text;
  return all;
}

void refuse_to_read(const std::string& path, const std::exception& cause) {
  throw FileError(
      path, "cannot read " + (path == "-" ? "standard input" : quote(path)) + ": " + cause.what(),
      remedy_of(cause));
}

}  // namespace earflow
