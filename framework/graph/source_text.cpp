#include "graph/source_text.hpp"

#include <filesystem>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "system/installation.hpp"
#include "system/text_file.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const std::string& name, const std::string& message,
                         Remedy remedy = Remedy::none) {
  Diagnostics().fatal({make_source(name)}, message, remedy);
}

bool starts_like_audio(std::string_view bytes) {
  if (bytes.find('\0') == std::string_view::npos) return false;
  for (const char* magic : {"RIFF", "RIFX", "riff", "RF64", "FORM", "fLaC", "OggS", "ID3", ".snd",
                            "caff", "NIST_1A", "\xFF\xFB", "\xFF\xF3", "\xFF\xE3"}) {
    if (bytes.starts_with(magic)) return true;
  }
  return bytes.substr(0, 8).ends_with("ftyp");
}

}  // namespace

std::shared_ptr<const SourceText> decode_source(std::string name, std::string bytes,
                                                std::string folder) {
  if (starts_like_audio(bytes))
    refuse(name, "this is an audio file, not a graph", Remedy::audio_as_input);
  if (bytes.size() > limits::graph_file_bytes) {
    refuse(name, "the graph is over the limit of " + byte_size(limits::graph_file_bytes));
  }
  std::optional<std::string> text = decode_text(std::move(bytes));
  // yaml-cpp takes \x04 for the end of its input.
  if (!text || text->find('\x04') != std::string::npos)
    refuse(name, "this is not a text file; a graph is YAML in UTF-8 or UTF-16");
  return make_source(std::move(name), std::move(*text), std::move(folder));
}

std::shared_ptr<const SourceText> read_source(const std::string& path) {
  std::string bytes;
  try {
    bytes = read_bytes(path, limits::graph_file_bytes);
  } catch (const std::runtime_error& error) {
    refuse(path, std::string("cannot read the graph: ") + error.what());
  }
  return decode_source(path, std::move(bytes), fs::path(path).parent_path());
}

std::vector<std::string> shipped_graph_names() {
  std::vector<std::string> names;
  for (const std::string& path : files_in(installed_graph_folder(), ".yaml"))
    names.push_back(fs::path(path).stem());
  return names;
}

std::optional<std::string> shipped_graph(const std::string& name) {
  const std::string path = installed_graph_folder() + "/" + name + ".yaml";
  std::error_code ignored;
  return name.find('/') == std::string::npos && fs::exists(path, ignored) ? std::optional(path)
                                                                          : std::nullopt;
}

std::string find_graph(const std::string& graph) {
  std::error_code ignored;
  const bool is_file = fs::exists(graph, ignored) && !fs::is_directory(graph, ignored);
  if (is_file || graph.find('/') != std::string::npos) return graph;
  if (const auto path = shipped_graph(graph)) return *path;
  if (fs::is_directory(graph, ignored)) return graph;
  refuse(graph, "there is no such file or shipped graph" +
                    suggest(graph, shipped_graph_names(), "the name of a shipped graph is"));
}

}  // namespace earflow
