#include "graph/loader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <mutex>
#include <set>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "graph/bindings.hpp"
#include "graph/inclusion.hpp"
#include "graph/plugin_scopes.hpp"
#include "graph/source_text.hpp"
#include "graph/wiring.hpp"
#include "system/file_watch.hpp"

namespace earflow {

struct LoadedFiles {
  std::mutex mutex;
  std::map<std::string, Document> included;  ///< By the path that named it.
  PluginScopes::Registries registries;
};

namespace {

namespace fs = std::filesystem;

/// The values that must give way to one of a higher rank. See abi/ext/exclusions.h.
std::set<std::string> losers_among(const std::vector<Bound>& values,
                                   const std::vector<Exclusion>& rules) {
  std::vector<const Bound*> ranked;
  for (const Bound& value : values) ranked.push_back(&value);
  std::ranges::stable_sort(ranked, std::greater(), [](const Bound* value) { return value->rank; });
  std::set<std::string> losers;
  for (const Bound* winner : ranked) {
    for (const Exclusion& rule : rules) {
      const bool beats = winner->name == rule.other
                             ? rule.unless.empty() || winner->value.text != rule.unless
                             : winner->name == rule.parameter && rule.unless.empty();
      if (!beats || losers.contains(winner->name)) continue;
      const auto rival =
          find_name(values, winner->name == rule.other ? rule.parameter : rule.other);
      if (rival && values[*rival].rank < winner->rank) losers.insert(values[*rival].name);
    }
  }
  return losers;
}

class Loader {
 public:
  Loader(Making& making, Diagnostics& diagnostics)
      : making_(making),
        diagnostics_(diagnostics),
        plugins_(making.files->registries, making.options, diagnostics) {}

  /// `prefix` is what the names of its nodes will start with.
  Graph load(const Document& document, const Assignments& assignments, const std::string& prefix) {
    const Declarations declared = read_with(assignments, document);
    Bindings bindings(document.root(), assignments, prefix, values_made_, diagnostics_);
    if (document.root().find("parameters") != nullptr) diagnostics_.throw_if_errors();
    const File file{assignments, prefix, bindings};
    for (const Value& plugin : declared.plugins) {
      admit(plugin, NamedFiles::Access::load, is_included(plugin));
      making_.paths.push_back(plugin);
    }
    plugins_.enter(declared.plugins);
    open_files_.push_back(document.source().name);

    Graph graph;
    graph.description = declared.description;
    graph.position = declared.position;
    std::map<std::size_t, Graph> included;
    for (const NodeDeclaration& node : declared.nodes) {
      GraphNode made{node.name, node.position, nullptr, {}, {}};
      if (node.type.text == "graph") {
        if (std::optional<Graph> inner = include(node, file))
          made.type = ports_of(included[graph.nodes.size()] = std::move(*inner));
      } else if (node.type.kind == Value::Kind::scalar) {
        made.type = plugins_.find(node.type);
        auto values = made.type ? values_of(node, *made.type, file) : std::nullopt;
        if (values) drop_values_for_old_type(*values, *made.type, node, document, prefix);
        if (values) made.arguments = arguments_of(*made.type, node, *values, file);
      }
      graph.nodes.push_back(std::move(made));
    }
    open_files_.pop_back();
    plugins_.leave();

    // Only to report cycles. `complete` works out the order.
    running_order(graph.nodes, connect(graph.nodes, declared.chains, diagnostics_), diagnostics_);
    diagnostics_.throw_if_errors();
    if (prefix.empty()) making_.is_input = sides_of_ports(graph.nodes, declared.chains);
    graph.parameters = bindings.finish();
    splice(graph, included);
    complete(graph);
    return graph;
  }

 private:
  struct File {
    const Assignments& assignments;
    const std::string& prefix;
    Bindings& bindings;
  };

  /// What the document declares once the values for its nodes are written into it.
  Declarations read_with(const Assignments& assignments, Document document) {
    for (const Assignment& assignment : assignments) {
      if (assignment.name.find('.') != std::string::npos) document.set(assignment, diagnostics_);
    }
    Declarations declared = read_declarations(document.root(), diagnostics_);
    nodes_ += declared.nodes.size();
    bytes_ += document.source().text.size();
    if (nodes_ > limits::nodes || bytes_ > limits::expanded_graph_bytes ||
        open_files_.size() > limits::nesting) {
      diagnostics_.fatal(
          declared.position,
          fmt::format("with the graphs that it includes, the graph is over the limit of {} nodes, "
                      "{} or {} levels",
                      limits::nodes, byte_size(limits::expanded_graph_bytes), limits::nesting));
    }
    return declared;
  }

  /// Nothing after an error.
  std::optional<std::vector<Bound>> values_of(const NodeDeclaration& node, const Description& type,
                                              const File& file) {
    std::vector<Bound> values;
    for (const Entry& entry : node.parameters) {
      std::optional<Bound> bound = file.bindings.bind({entry, 0});
      if (!bound) return std::nullopt;
      values.push_back(std::move(*bound));
    }
    for (const Assignment& assignment : file.assignments) {
      if (!assignment.name.starts_with(node.name + ".")) continue;
      const std::string key = assignment.name.substr(node.name.size() + 1);
      if (const auto index = find_name(values, key)) {
        values[*index].rank = assignment.rank;
      } else if (key != "type" && !find_name(type.parameters, key)) {
        // Taking away what was never given does nothing, but a misspelt name is still an error.
        values.push_back(
            {{{key, assignment.position.after(node.name.size() + 1), assignment.value}}});
      }
    }
    return values;
  }

  /// For a node whose type was replaced from outside, as by `bank.type=...`. Drops each value from
  /// `$name` that the new type has no parameter for, or that only repeats the old type's default.
  void drop_values_for_old_type(std::vector<Bound>& values, const Description& type,
                                const NodeDeclaration& node, const Document& document,
                                const std::string& prefix) {
    if (node.type.position.source.get() == &document.source()) return;
    const Value* written = document.root().find("nodes")->find(node.name)->find("type");
    if (written == nullptr || written->text == type.name || !plugins_.has(written->text)) return;
    const std::shared_ptr<const NodeType> old = plugins_.find(*written);
    std::erase_if(values, [&](const Bound& bound) {
      const auto before = old ? find_name(old->parameters, bound.name) : std::nullopt;
      if (!before || bound.from.empty()) return false;
      Diagnostics ignored;
      const Parameter& meant = old->parameters[*before];
      if (const auto index = find_name(type.parameters, bound.name)) {
        const Parameter& fed = type.parameters[*index];
        const Argument given = check_argument(meant, bound.value, ignored);
        if (bound.rank > 0 || fed.required || !given.same_value(default_argument(meant)))
          return false;
        if (!given.empty() && !given.same_value(default_argument(fed))) {
          diagnostics_.warn(
              node.type.position,
              fmt::format("{} keeps its own default for {}; set {}{}.{} to give it the graph's",
                          type.name, fed.name, prefix, node.name, fed.name));
        }
      }
      if (prefix.empty()) making_.excluded.push_back(node.name + "." + bound.name);
      return true;
    });
  }

  std::vector<Argument> arguments_of(const Description& type, const NodeDeclaration& node,
                                     std::vector<Bound> values, const File& file) {
    // `$name` of a parameter that is null counts as if the key were not there.
    std::erase_if(values, [&](const Bound& bound) {
      const auto index = find_name(type.parameters, bound.name);
      if (!index || bound.from.empty() || bound.value.kind != Value::Kind::empty) return false;
      file.bindings.use(bound, node.name + "." + bound.name, type.parameters[*index]);
      return true;
    });
    const std::set<std::string> losers = losers_among(values, type.exclusions);

    std::vector<Entry> entries;
    for (const Bound& bound : values) {
      const std::string name = node.name + "." + bound.name;
      if (losers.contains(bound.name)) {
        if (file.prefix.empty() || bound.rank > 0) making_.excluded.push_back(file.prefix + name);
        continue;
      }
      entries.push_back(static_cast<const Entry&>(bound));
      const auto index = find_name(type.parameters, bound.name);
      if (!index) continue;
      file.bindings.use(bound, name, type.parameters[*index]);
      file.bindings.check_for_missing_dollar(bound, type.parameters[*index]);
      // A comparison gives 0 or 1.
      std::string& text = entries.back().value.text;
      if (type.parameters[*index].kind == Kind::boolean && !bound.from.empty() &&
          (text == "0" || text == "1"))
        text = text == "1" ? "true" : "false";
      if (type.parameters[*index].kind == Kind::file && bound.value.kind == Value::Kind::scalar)
        note_path(bound, type);
    }
    return check_arguments(type, entries, node.position, diagnostics_);
  }

  void note_path(const Bound& bound, const Description& type) {
    const Value& path = bound.value;
    if (path.text == "null") return;
    std::error_code ignored;
    const bool is_trusted =
        (bound.from.empty() && bound.rank == 0 && is_included(path)) ||
        (making_.confined_to && &type == graph_node_type().get() && shipped_graph(path.text) &&
         !fs::exists(fs::path(path.position.source->folder) / path.text, ignored));
    admit(path, type.role == Role::sink ? NamedFiles::Access::write : NamedFiles::Access::read,
          is_trusted);
    if (path.text != "-") making_.paths.push_back(path);
  }

  /// Whether a value stands in an included file, which has passed `admit` itself.
  bool is_included(const Value& value) const {
    return std::ranges::any_of(making_.included, [&](const auto& included) {
      return &included.second->source() == value.position.source.get();
    });
  }

  /// Notes a path, and throws if the graph may not name it. Call it before the file is touched. See
  /// `with_text`.
  void admit(const Value& path, NamedFiles::Access access, bool is_trusted) {
    making_.named.add(path, access);
    if (is_trusted || !making_.confined_to || making_.confined_to->named.has(path, access)) return;
    diagnostics_.fatal(
        path.position,
        fmt::format("{} is a new {}, which only the graph's file can bring", quote(path.text),
                    access == NamedFiles::Access::load ? "plugin" : "path"));
  }

  std::optional<Graph> include(const NodeDeclaration& node, const File& file) {
    const Description& type = *graph_node_type();
    const std::optional<std::vector<Bound>> values = values_of(node, type, file);
    if (!values) return std::nullopt;
    std::vector<Bound> own;
    Assignments inner;
    for (const Bound& bound : *values) {
      if (bound.name == "file") {
        own.push_back(bound);
      } else {
        ++inner.emplace_back(static_cast<const Assignment&>(bound)).rank;
      }
    }
    std::optional<Document> in_place;
    if (!own.empty() && is_whole_graph(own[0].value)) {
      file.bindings.use(own[0], node.name + ".file", type.parameters[0]);
      in_place.emplace(own[0].value);
    }
    const Document* document = in_place ? &*in_place : named_document(node, own, file);
    if (document == nullptr) return std::nullopt;

    Graph graph = load(*document, inner, file.prefix + node.name + ".");
    for (const Bound& bound : *values) {
      // An inner node's `type`, or an inner graph's `file`, is no setting. It is described like
      // this node's `file`: a path, and not live.
      const std::optional<Setting> fed = graph.setting(bound.name);
      if (bound.name != "file")
        file.bindings.use(bound, node.name + "." + bound.name,
                          fed ? fed->parameter : type.parameters[0]);
    }
    // Not for a user's own file, which may rely on getting the rate of the outermost graph.
    if (in_place || document->source().name == shipped_graph(own[0].value.text))
      give_own_rate(graph);
    warn_of_lost_values(graph, node.name, diagnostics_);
    return graph;
  }

  /// `own` has the node's `file`, if it has one. Null after an error.
  const Document* named_document(const NodeDeclaration& node, const std::vector<Bound>& own,
                                 const File& file) {
    const Argument path = arguments_of(*graph_node_type(), node, own, file)[0];
    if (path.samples) diagnostics_.fatal(path.position, "file must be a graph, not samples");
    return path.empty() ? nullptr : read_included(path, own[0].value.text);
  }

  /// Null after an error.
  const Document* read_included(const Argument& file, const std::string& written) {
    std::error_code ignored;
    std::map<std::string, Document>& read = making_.files->included;
    if (!read.contains(file.text)) {
      if (making_.options.watched) making_.options.watched->add_graph(file.text);
      const std::string path =
          fs::is_regular_file(file.text, ignored) ? file.text : shipped_graph(written).value_or("");
      if (path.empty()) {
        diagnostics_.error(file.position, "there is no graph file " + quote(file.text));
        return nullptr;
      }
      if (making_.options.watched) making_.options.watched->add_graph(path);
      read.emplace(file.text, Document(read_source(path), diagnostics_));
    }
    const Document& document = read.at(file.text);
    const std::string& path = document.source().name;
    if (path != file.text) making_.paths.pop_back();  // It is the name of a shipped graph.
    std::string loop;
    for (const std::string& open : open_files_) {
      if (!loop.empty() || fs::equivalent(open, path, ignored)) loop += open + " -> ";
    }
    if (!loop.empty())
      diagnostics_.fatal(file.position, "the graph includes itself: " + loop + path);
    making_.included[file.text] = &document;
    return &document;
  }

  /// Finds the sources, the sinks and the order, once the included graphs are spliced in.
  void complete(Graph& graph) {
    std::vector<Edge> edges;
    for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
      const GraphNode& node = graph.nodes[index];
      for (const Connection& from : node.inputs) edges.push_back({from.node, index, from.position});
      if (node.rate_from) edges.push_back({node.rate_from->node, index, node.position});
      if (node.type->role == Role::source) graph.sources.push_back(index);
      if (node.type->role == Role::sink) graph.sinks.push_back(index);
    }
    graph.order = running_order(graph.nodes, edges, diagnostics_);
    if (graph.sinks.empty())
      diagnostics_.fatal(graph.position, "the graph has no output; add a node with 'type: sink'");
  }

  Making& making_;
  Diagnostics& diagnostics_;
  PluginScopes plugins_;
  std::vector<std::string> open_files_;
  std::size_t nodes_ = 0;
  std::size_t bytes_ = 0;
  std::size_t values_made_ = 0;
};

Graph make_graph(Making making, Diagnostics& diagnostics) {
  std::unique_lock lock(making.files->mutex);
  Graph graph = Loader(making, diagnostics).load(*making.document, making.options.values, "");
  lock.unlock();
  graph.edition = making.edition;
  graph.making = std::make_shared<const Making>(std::move(making));
  return graph;
}

}  // namespace

Graph load_graph(Document document, const LoadOptions& options, Diagnostics& diagnostics) {
  return make_graph(
      {std::make_shared<const Document>(std::move(document)), options,
       std::make_shared<LoadedFiles>(), options.watched ? options.watched->edition() : 0},
      diagnostics);
}

Graph load_graph(const std::shared_ptr<const SourceText>& source, const LoadOptions& options,
                 Diagnostics& diagnostics) {
  return load_graph(Document(source, diagnostics), options, diagnostics);
}

Graph with_values(const Graph& graph, const Assignments& values, Diagnostics& diagnostics) {
  Making making{graph.making->document, graph.making->options, graph.making->files, graph.edition,
                graph.making->confined_to};
  making.options.values = followed_by(std::move(making.options.values), values);
  return make_graph(std::move(making), diagnostics);
}

Graph with_text(const Graph& graph, std::string text, Diagnostics& diagnostics) {
  const Making& earlier = *graph.making;
  Making making{
      std::make_shared<const Document>(earlier.document->with_text(std::move(text), diagnostics)),
      earlier.options, earlier.files, graph.edition, graph.making};
  making.options.values.clear();
  const Value* folder = making.document->root().find("saved_from");
  const Value* known = earlier.document->root().find("saved_from");
  if (folder != nullptr && (known == nullptr || !known->is_same(*folder)))
    diagnostics.fatal(folder->position,
                      "this is a new path, which only the graph's file can bring");
  return make_graph(std::move(making), diagnostics);
}

std::vector<std::shared_ptr<const NodeType>> types_for(const Graph& graph) {
  const Making& making = *graph.making;
  const std::lock_guard lock(making.files->mutex);
  Diagnostics told_on_loading;
  PluginScopes plugins(making.files->registries, making.options, told_on_loading);
  plugins.enter(read_declarations(making.document->root(), told_on_loading).plugins);
  return plugins.types();
}

}  // namespace earflow
