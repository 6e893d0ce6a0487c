#include "graph/source_text.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "base/installation.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const std::string& name, const std::string& message) {
  Diagnostics().fatal({std::make_shared<const SourceText>(SourceText{name, "", ""})}, message);
}

bool is_audio(std::string_view bytes) {
  if (bytes.find('\0') == std::string_view::npos) return false;
  for (const char* magic : {"RIFF", "RIFX", "riff", "RF64", "FORM", "fLaC", "OggS", "ID3", ".snd",
                            "caff", "NIST_1A", "\xFF\xFB", "\xFF\xF3", "\xFF\xE3"}) {
    if (bytes.starts_with(magic)) return true;
  }
  return bytes.substr(0, 8).ends_with("ftyp");
}

/// As in YAML: by the byte-order mark, or by the zeros beside a first character that is ASCII.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 4) return bytes == "\xFF\xFE" ? "UTF-16LE" : nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  return nullptr;
}

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  std::string result(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = result.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = result.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  result.resize(result.size() - out_left);
  return result;
}

std::string with_plain_line_ends(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

}  // namespace

std::optional<std::string> decode_text(std::string bytes) {
  const char* encoding = wide_encoding(bytes);
  const std::optional<std::string> text =
      encoding != nullptr ? to_utf8(std::move(bytes), encoding) : std::move(bytes);
  if (!text || text->find('\0') != std::string::npos) return std::nullopt;
  std::string_view rest = *text;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  return with_plain_line_ends(rest);
}

std::shared_ptr<const SourceText> decode_source(std::string name, std::string bytes,
                                                std::string folder) {
  if (is_audio(bytes)) refuse(name, "this is an audio file, not a graph; give audio with -i");
  if (bytes.size() > limits::graph_file_bytes) {
    refuse(name, "the graph is over the limit of " + byte_size(limits::graph_file_bytes));
  }
  std::optional<std::string> text = decode_text(std::move(bytes));
  // yaml-cpp takes \x04 for the end of its input.
  if (!text || text->find('\x04') != std::string::npos)
    refuse(name, "this is not a text file; a graph is YAML in UTF-8 or UTF-16");
  return std::make_shared<const SourceText>(
      SourceText{std::move(name), std::move(*text), std::move(folder)});
}

std::shared_ptr<const SourceText> read_source(const std::string& path) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"));
  std::string bytes;
  std::array<char, 16384> chunk{};
  while (file && bytes.size() <= limits::graph_file_bytes) {
    const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get());
    if (count == 0) break;
    bytes.append(chunk.data(), count);
  }
  if (!file || std::ferror(file.get()) != 0) {
    refuse(path, std::string("cannot read the graph: ") + std::strerror(errno));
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
