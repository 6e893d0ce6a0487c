#include "graph/declarations.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

constexpr int format_version = 1;

bool is_utf8(std::string_view text) {
  while (!text.empty() && utf8_length(text) > 0) text.remove_prefix(utf8_length(text));
  return text.empty();
}

bool is_node_name(std::string_view name) {
  const auto allowed = [](unsigned char c) {
    return c >= 0x80 || std::isalnum(c) != 0 || c == '_' || c == '-';
  };
  // The no-break space, and the block of dashes, quotes and other punctuation.
  for (const char* sign : {"\u00A0", "\xE2\x80"}) {
    if (name.find(sign) != std::string_view::npos) return false;
  }
  return !name.empty() && !name.starts_with('-') && !name.ends_with('-') && is_utf8(name) &&
         std::all_of(name.begin(), name.end(), allowed);
}

class Reader {
 public:
  explicit Reader(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  Declarations read(const Value& root) {
    declared_.position = root.position;
    if (root.kind == Value::Kind::empty) {
      diagnostics_.fatal(root.position, "the graph is empty; it needs 'nodes' and 'connections'");
    }
    if (!expect(root, Value::Kind::map, "a graph is a map with 'nodes' and 'connections'")) {
      diagnostics_.throw_if_errors();
    }
    if (const Value* version = root.find("version")) check_version(*version);
    for (const Entry& entry : root.entries) read_section(entry);
    if (declared_.nodes.empty()) diagnostics_.fatal(root.position, "the graph has no 'nodes'");
    return std::move(declared_);
  }

 private:
  bool expect(const Value& value, Value::Kind kind, std::string_view rule) {
    if (value.kind != kind) {
      diagnostics_.error(value.position, fmt::format("{}, not {}", rule, value.describe()));
    }
    return value.kind == kind;
  }

  void check_version(const Value& value) {
    if (parse_number(value.text) == format_version) return;
    diagnostics_.fatal(value.position,
                       fmt::format("version is {}, and this earflow reads version {}",
                                   value.describe(), format_version));
  }

  void read_section(const Entry& entry) {
    const std::vector<std::string> keys{"version", "description", "plugins",   "parameters",
                                        "nodes",   "connections", "saved_from"};
    const Value& value = entry.value;
    if (std::find(keys.begin(), keys.end(), entry.name) == keys.end()) {
      diagnostics_.error(entry.position,
                         "unknown key " + quote(entry.name) + suggest(entry.name, keys));
    } else if (value.kind == Value::Kind::empty) {
      return;
    } else if (entry.name == "description") {
      if (expect(value, Value::Kind::scalar, "a description is text")) {
        declared_.description = trim(value.text);
      }
      if (!is_utf8(value.text)) {
        diagnostics_.error(value.position,
                           "this text is in a legacy encoding; save the file as UTF-8");
      }
    } else if (entry.name == "plugins") {
      expect(value, Value::Kind::list, "'plugins' is a list of libraries or folders");
      for (const Value& item : value.items) {
        if (expect(item, Value::Kind::scalar, "a plugin is a path"))
          declared_.plugins.push_back(item);
      }
    } else if (entry.name == "parameters") {
      expect(value, Value::Kind::map, "'parameters' is a map of lines like 'bands: 32'");
    } else if (entry.name == "saved_from") {
      expect(value, Value::Kind::scalar, "'saved_from' is a folder");
    } else if (entry.name == "nodes") {
      read_nodes(value);
    } else if (entry.name == "connections") {
      expect(value, Value::Kind::list, "'connections' is a list of lines like '- in -> out'");
      for (const Value& item : value.items) read_chain(item);
    }
  }

  void read_nodes(const Value& nodes) {
    expect(nodes, Value::Kind::map, "'nodes' is a map of lines like 'in: {type: source}'");
    if (nodes.entries.size() > limits::nodes) {
      diagnostics_.fatal(nodes.entries[limits::nodes].position,
                         fmt::format("the graph is over the limit of {} nodes", limits::nodes));
    }
    for (const Entry& entry : nodes.entries) declared_.nodes.push_back(read_node(entry));
  }

  NodeDeclaration read_node(const Entry& entry) {
    NodeDeclaration node{entry.name, entry.position, {}, {}};
    if (!is_node_name(entry.name)) {
      diagnostics_.error(entry.position, quote(entry.name) +
                                             " cannot name a node; use letters, digits, '_' and an "
                                             "inner '-', in UTF-8");
    }
    if (!expect(entry.value, Value::Kind::map, "a node is a map like '{type: gain}'")) return node;

    const auto& entries = entry.value.entries;
    std::copy_if(entries.begin(), entries.end(), std::back_inserter(node.parameters),
                 [](const Entry& key) { return key.name != "type"; });
    if (const auto index = find_name(entries, "type")) {
      const Value& type = entries[*index].value;
      if (expect(type, Value::Kind::scalar, "a type is a name")) node.type = type;
      return node;
    }
    for (const Entry& key : entries) {
      const bool lacks_space = key.name.starts_with("type:");
      if (!lacks_space && closest(key.name, {"type"}) == nullptr) continue;
      const char* hint = lacks_space ? "; put a space after the colon" : "; did you mean 'type'?";
      diagnostics_.error(key.position, "unknown key " + quote(key.name) + hint);
      return node;
    }
    diagnostics_.error(entry.position, "node " + quote(entry.name) + " has no 'type'");
    return node;
  }

  void read_chain(const Value& line) {
    if (!expect(line, Value::Kind::scalar, "a connection is a chain like 'in -> out'")) return;
    const std::vector<std::string_view> words = split(line.text, "->");
    if (words.size() < 2) {
      return diagnostics_.error(line.position,
                                "a connection needs two nodes or more, with '->' between them");
    }
    stops_ += words.size();
    if (stops_ > limits::values) {
      diagnostics_.fatal(
          line.position,
          fmt::format("the connections are over the limit of {} values", limits::values));
    }

    // Quotes and folded lines shift the words, so each is looked up in the text as written.
    const std::string_view written = line.position.source->text;
    std::size_t cursor = line.position.offset;
    std::vector<Stop> chain;
    for (const std::string_view padded : words) {
      const std::string_view word = trim(padded);
      const std::size_t found =
          written.substr(std::min(cursor, written.size()), word.size() + 256).find(word);
      const Position position{line.position.source,
                              found != std::string_view::npos ? cursor + found : cursor};
      if (found != std::string_view::npos) cursor += found + word.size();
      if (word.empty()) return diagnostics_.error(position, "'->' needs a node on each side");
      const std::size_t dot = word.find('.');
      if (dot + 1 == word.size()) return diagnostics_.error(position, "a port must follow the '.'");
      chain.push_back({std::string(word.substr(0, dot)),
                       dot == std::string_view::npos ? "" : std::string(word.substr(dot + 1)),
                       position});
    }
    declared_.chains.push_back(std::move(chain));
  }

  Diagnostics& diagnostics_;
  Declarations declared_;
  std::size_t stops_ = 0;
};

}  // namespace

Declarations read_declarations(const Value& root, Diagnostics& diagnostics) {
  return Reader(diagnostics).read(root);
}

}  // namespace earflow
