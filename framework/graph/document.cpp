#include "graph/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "base/yaml.hpp"
#include "base/yaml_writer.hpp"
#include "graph/source_text.hpp"

namespace earflow {
namespace {

std::string_view node_of(std::string_view stop) { return stop.substr(0, stop.find('.')); }

std::vector<std::string> keys_of(const Value* map) {
  return map != nullptr ? names_of(map->entries) : std::vector<std::string>{};
}

}  // namespace

Document::Document(std::string name, std::string folder)
    : source_(make_source(std::move(name), "", std::move(folder))),
      root_(Value::Kind::map, {source_}) {
  section("version") = scalar("1");
}

Document::Document(const std::shared_ptr<const SourceText>& source, Diagnostics& diagnostics)
    : source_(source), root_(parse_yaml(source, diagnostics)) {
  const Value* saved_from = root_.find("saved_from");
  if (saved_from == nullptr) return;
  const std::filesystem::path folder = std::filesystem::path(source->folder) / saved_from->text;
  // Which values are paths is not known yet, so any text that names a file is taken for one.
  std::error_code ignored;
  bool has_files_here = false;
  bool has_files_there = false;
  for_each_part(root_, [&](const Value& value) {
    const std::filesystem::path path = value.text;
    if (value.text.empty() || path.is_absolute() || parse_number(value.text)) return;
    has_files_here = has_files_here || is_regular_file(source->folder / path, ignored);
    has_files_there = has_files_there || is_regular_file(folder / path, ignored);
  });
  if (!is_directory(folder, ignored) || (has_files_here && !has_files_there)) return;
  if (has_files_here && !equivalent(folder, source->folder / std::filesystem::path("."), ignored)) {
    diagnostics.warn(saved_from->position,
                     "the graph uses the files in this folder, though there are such files beside "
                     "it too; delete this line to use those");
  }
  Diagnostics told_above;
  source_ = make_source(source->name, source->text, folder);
  root_ = parse_yaml(source_, told_above);
}

Document::Document(Value root)
    : source_(make_source(root.position.source->name, "", root.position.source->folder)),
      root_(std::move(root)) {}

std::string Document::text() const { return rewrite_yaml(source_, root_); }

Document Document::with_text(std::string text, Diagnostics& diagnostics) const {
  Document edited = *this;
  edited.source_ = decode_source(source_->name, std::move(text), source_->folder);
  edited.root_ = parse_yaml(edited.source_, diagnostics);
  return edited;
}

const Value* Document::written(const std::string& name) const {
  const std::string_view owner = node_of(name);
  const Value* all = root_.find(owner == name ? "parameters" : "nodes");
  const Value* declared = all != nullptr ? all->find(owner) : nullptr;
  if (declared == nullptr) return nullptr;
  if (owner != name) return declared->find(name.substr(owner.size() + 1));
  return is_long_form(*declared) ? declared->find("default") : declared;
}

void Document::restore(const std::string& name, const Document& other) {
  const std::string owner(node_of(name));
  const Value* wanted = other.written(name);
  if (owner != name) require_node(owner);
  Value* declared = section(owner == name ? "parameters" : "nodes").find(owner);
  if (declared == nullptr) throw UsageError(unknown_parameter(name, {}));
  if (owner == name && !is_long_form(*declared)) {
    if (wanted != nullptr) *declared = *wanted;
    return;
  }
  const std::string key = owner == name ? "default" : name.substr(owner.size() + 1);
  if (wanted == nullptr) return declared->erase(key);
  declared->put({key, declared->position, *wanted});
}

Value& Document::section(const std::string& key) {
  Value* found = root_.find(key);
  return found != nullptr ? *found : root_.put({key, {source_}, {Value::Kind::empty, {source_}}});
}

void Document::append(const std::string& key, Value item) {
  Value& list = section(key);
  list.kind = Value::Kind::list;
  list.items.push_back(std::move(item));
}

Value Document::literal(Value value) const {
  if (root_.find("parameters") == nullptr || is_whole_graph(value)) return value;
  value.text = with_dollars_doubled(value.text);
  for (Value& item : value.items) item = literal(std::move(item));
  for (Entry& entry : value.entries)
    entry = {with_dollars_doubled(entry.name), entry.position, literal(std::move(entry.value))};
  return value;
}

void Document::require_node(const std::string& stop) const {
  const Value* nodes = root_.find("nodes");
  if (nodes != nullptr && nodes->find(node_of(stop)) != nullptr) return;
  throw UsageError("there is no node " + quote(node_of(stop)) +
                   suggest(node_of(stop), keys_of(nodes)));
}

void Document::add(const std::string& node, const std::string& type,
                   const std::vector<Entry>& values) {
  if (section("nodes").find(node) != nullptr)
    throw UsageError("there is already a node " + quote(node));
  Value declared(Value::Kind::map, {source_});
  declared.put({"type", {source_}, scalar(type)});
  for (const Entry& entry : values)
    declared.put({entry.name, entry.position, literal(entry.value)});
  section("nodes").put({node, {source_}, std::move(declared)});
}

void Document::declare(const Entry& parameter, const std::vector<Entry>& keys) {
  const Value none(Value::Kind::empty, parameter.position);
  Value& declared = section("parameters").put({parameter.name, parameter.position, none});
  if (!keys.empty()) declared.put({"default", parameter.position, none});
  for (const Entry& key : keys) declared.put(key);
  Diagnostics name_is_known;
  set({parameter}, name_is_known);
}

void Document::bind(const std::string& node, Entry value) {
  require_node(node);
  section("nodes").find(node)->put(std::move(value));
}

void Document::add_plugin(const std::string& path) {
  // Saving tells paths from other values by their position, so this needs a source of its own.
  append("plugins", {Value::Kind::scalar, {make_source(source_->name, "", source_->folder)}, path});
}

void Document::remove(const std::string& node) {
  require_node(node);
  section("nodes").erase(node);
  std::vector<Value> kept;
  for (const Value& chain : section("connections").items) {
    std::vector<std::vector<std::string>> pieces(1);
    for (const std::string_view stop : split(chain.text, "->")) {
      if (node_of(trim(stop)) == node) {
        pieces.emplace_back();
      } else {
        pieces.back().emplace_back(trim(stop));
      }
    }
    if (pieces.size() == 1) kept.push_back(chain);
    for (std::vector<std::string>& stops : pieces) {
      if (pieces.size() == 1 || stops.size() < 2) continue;
      for (const bool is_first : {true, false}) {
        std::string& end = is_first ? stops.front() : stops.back();
        if (is_input.contains(end) && is_input[end] == is_first) end.resize(end.find('.'));
      }
      kept.emplace_back(Value::Kind::scalar, chain.position,
                        fmt::format("{}", fmt::join(stops, " -> ")));
    }
  }
  section("connections").items = std::move(kept);
}

void Document::connect(const std::string& from, const std::string& to) {
  require_node(from);
  require_node(to);
  // If the last chain ends at the sender, it is extended.
  std::vector<Value>& chains = section("connections").items;
  if (!chains.empty() && node_of(from) == from && chains.back().text.ends_with("-> " + from)) {
    chains.back().text += " -> " + to;
  } else {
    append("connections", scalar(from + " -> " + to));
  }
}

void Document::tap(const std::string& from, const std::string& sink) {
  require_node(from);
  add(sink, "sink");
  connect(from, sink);
}

void Document::set(const Assignment& assignment, Diagnostics& diagnostics) {
  const std::string owner(node_of(assignment.name));
  const bool is_own = owner == assignment.name;
  Value* all = root_.find(is_own ? "parameters" : "nodes");
  Value* declared = all != nullptr ? all->find(owner) : nullptr;
  if (declared == nullptr) {
    return diagnostics.error(assignment.position, is_own ? unknown_parameter(owner, keys_of(all))
                                                         : "unknown node " + quote(owner) +
                                                               suggest(owner, keys_of(all)));
  }
  Value value = literal(assignment.value);
  const bool is_empty = value.kind == Value::Kind::empty;
  if (is_own) {
    if (is_empty) return;
    if (!is_long_form(*declared) && value.kind != Value::Kind::map) {
      *declared = std::move(value);
      return;
    }
    if (!is_long_form(*declared)) *declared = {Value::Kind::map, declared->position};
    declared->put({"default", assignment.position, std::move(value)});
  } else if (declared->kind == Value::Kind::map) {
    const std::string key = assignment.name.substr(owner.size() + 1);
    // For a node inside an included graph, the key stays as null, to override that graph's file.
    if (is_empty && key.find('.') == std::string::npos) return declared->erase(key);
    declared->put({key, assignment.position.after(owner.size() + 1), std::move(value)});
  }
}

std::string with_dollars_doubled(const std::string& text) {
  std::string doubled;
  for (const char sign : text) doubled.append(sign == '$' ? 2 : 1, sign);
  return doubled;
}

bool is_whole_graph(const Value& value) { return value.find("nodes") != nullptr; }

bool is_long_form(const Value& declaration) {
  return declaration.kind == Value::Kind::map &&
         (declaration.entries.empty() || !parse_number(declaration.entries[0].name));
}

std::string unknown_parameter(const std::string& name, const std::vector<std::string>& known,
                              const std::string& owner) {
  const std::string message =
      "the graph " + (owner.empty() ? "" : quote(owner) + " ") + "has no parameter " + quote(name);
  if (known.empty()) return message + "; for that of a node, write NODE.PARAM, as in bank.bands";
  return message + suggest(name, known, "it takes NODE.PARAM, or");
}

}  // namespace earflow
