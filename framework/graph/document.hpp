#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "graph/assignment.hpp"

namespace earflow {

/// A graph file as data that can be edited. It knows no node type, so it is `load_graph` that finds
/// what is wrong with it. An edit that makes no sense throws a UsageError, and changes nothing.
class Document {
 public:
  /// One without nodes. Errors call it `name`, and its paths are relative to `folder`.
  explicit Document(std::string name, std::string folder = "");
  /// Throws a GraphError if the text is not YAML.
  Document(const std::shared_ptr<const SourceText>& source, Diagnostics& diagnostics);
  /// A graph that is written inside another. See `is_whole_graph`.
  explicit Document(Value root);

  const Value& root() const { return root_; }
  Value& root() { return root_; }
  const SourceText& source() const { return *source_; }
  /// With the comments and the layout of its source.
  std::string text() const;
  /// Another text under the same name, whose paths start from the same folder.
  Document with_text(std::string text, Diagnostics& diagnostics) const;
  /// What it says for a parameter, by the name that `set` takes. Null if nothing.
  const Value* written(const std::string& name) const;
  /// Gives that parameter the value that `other` has written for it.
  void restore(const std::string& name, const Document& other);

  /// Values from outside are meant as they are, so a `$` in them is a plain one.
  void add(const std::string& node, const std::string& type, const std::vector<Entry>& values = {});
  /// Adds one of the graph's own parameters. `keys` are those beside `default`.
  void declare(const Entry& parameter, const std::vector<Entry>& keys = {});
  /// Gives a node a value in which `$name` and `$(...)` stand for those parameters.
  void bind(const std::string& node, Entry value);
  void add_plugin(const std::string& path);
  /// Removes its connections too.
  void remove(const std::string& node);
  /// Each end is `node` or `node.port`.
  void connect(const std::string& from, const std::string& to);
  /// Adds a sink that gets an output.
  void tap(const std::string& from, const std::string& sink);
  /// A name that is unknown is an error in `diagnostics`.
  void set(const Assignment& assignment, Diagnostics& diagnostics);

  /// Whether each `node.port` of the chains is an input or an output. A name that is both is left
  /// out. `remove` needs this: without `a`, the chain `a -> mix.side -> b` must become `mix -> b`.
  std::map<std::string, bool> is_input;

 private:
  Value& section(const std::string& key);
  Value literal(Value value) const;
  Value scalar(std::string text) const { return {Value::Kind::scalar, {source_}, std::move(text)}; }
  void require_node(const std::string& stop) const;
  void append(const std::string& key, Value item);

  std::shared_ptr<const SourceText> source_;
  Value root_;
};

/// Each `$` as `$$`, which is how a file that has parameters writes a plain one.
std::string with_dollars_doubled(const std::string& text);

/// Whether a value is a graph of its own, as the `file` of a node may be. A `$` in it means one of
/// its own parameters.
bool is_whole_graph(const Value& value);

/// Whether a parameter is declared by a map with keys such as `default`, and not by its value.
bool is_long_form(const Value& declaration);

/// The error for a name without a dot that is not among the `known` parameters. `owner` is the node
/// that includes the graph, if any.
std::string unknown_parameter(const std::string& name, const std::vector<std::string>& known,
                              const std::string& owner = "");

}  // namespace earflow
