// yaml-cpp's own tree accepts repeated keys, ignores `<<` and lets aliases form cycles, so this
// builds a bounded tree from the parser's events instead.
#include "base/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <istream>
#include <map>
#include <optional>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/yaml_input.hpp"
#include "base/yaml_layout.hpp"

namespace earflow {
namespace {

struct Extent {
  std::size_t values = 1;
  std::size_t bytes = 0;
  std::size_t depth = 0;
};

Extent measure(const Value& value) {
  Extent extent{.bytes = value.text.size()};
  const auto add = [&](const Value& child) {
    const Extent inner = measure(child);
    extent.values += inner.values;
    extent.bytes += inner.bytes;
    extent.depth = std::max(extent.depth, inner.depth + 1);
  };
  for (const Value& item : value.items) add(item);
  for (const Entry& entry : value.entries) {
    extent.bytes += entry.name.size();
    add(entry.value);
  }
  return extent;
}

[[noreturn]] void refuse_values(const Position& position, Diagnostics& diagnostics) {
  diagnostics.fatal(
      position,
      fmt::format("the graph is over the limit of {} values, counted with its aliases expanded",
                  limits::values));
}

class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(Position start, YamlInput& input, Diagnostics& diagnostics)
      : start_(std::move(start)), input_(input), diagnostics_(diagnostics) {}

  Value take() { return std::move(root_); }
  Position at(const YAML::Mark& mark) const {
    return {start_.source, start_.offset + static_cast<std::size_t>(std::max(mark.pos, 0))};
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (++documents_ == 1) return;
    const Position position = at(mark);
    diagnostics_.fatal(position,
                       rest(position).starts_with("---")
                           ? "a second YAML document starts here; a file holds one graph"
                           : "this stands outside what comes before it; check the indentation "
                             "and the brackets");
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    // The mark of a missing value is that of whatever follows it, so point at its key.
    const bool keyed = !open_.empty() && open_.back().key;
    leaf({Value::Kind::empty, keyed ? open_.back().key->position : at(mark)}, anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& text) override {
    const Position position = at(mark);
    const std::string_view written = rest(position);
    if ((written.starts_with('"') || written.starts_with('\'')) && !quoted_length(written)) {
      diagnostics_.fatal(position, "this quote is never closed");
    }
    leaf({Value::Kind::scalar, position, text}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) diagnostics_.fatal(at(mark), "this alias contains itself");
    spend(measure(found->second), at(mark));
    attach(found->second);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Value::Kind::list, at(mark), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Value::Kind::map, at(mark), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Value value;
    YAML::anchor_t anchor;
    std::optional<Value> key = {};  // Waits for its value.
    std::map<std::string, Position> seen = {};
    std::vector<Entry> merged = {};
  };

  static std::string_view rest(const Position& position) {
    const std::string_view text = position.source->text;
    return text.substr(std::min(position.offset, text.size()));
  }

  void spend(const Extent& extent, const Position& position) {
    input_.note_report();
    values_ += extent.values;
    bytes_ += extent.bytes;
    if (values_ > limits::values) refuse_values(position, diagnostics_);
    if (bytes_ > limits::expanded_graph_bytes) {
      diagnostics_.fatal(position, "with its aliases expanded, the graph is over the limit of " +
                                       byte_size(limits::expanded_graph_bytes));
    }
    if (open_.size() + extent.depth > limits::nesting) {
      diagnostics_.fatal(position, fmt::format("lists and maps are nested deeper than the limit of "
                                               "{} levels",
                                               limits::nesting));
    }
  }

  void leaf(Value value, YAML::anchor_t anchor) {
    const bool is_key =
        !open_.empty() && open_.back().value.kind == Value::Kind::map && !open_.back().key;
    spend({.values = is_key ? 0U : 1U, .bytes = value.text.size()}, value.position);
    finish(std::move(value), anchor);
  }

  void open(Value::Kind kind, const Position& position, YAML::anchor_t anchor) {
    spend({.depth = 1}, position);
    open_.push_back({{kind, position}, anchor});
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    // Keys written in a map win over merged ones, and earlier merges over later ones.
    for (Entry& entry : done.merged) {
      if (done.seen.emplace(entry.name, entry.position).second) {
        done.value.entries.push_back(std::move(entry));
      }
    }
    finish(std::move(done.value), done.anchor);
  }

  void finish(Value value, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = value;
    attach(std::move(value));
  }

  void attach(Value value) {
    if (open_.empty()) {
      root_ = std::move(value);
      return;
    }
    Open& parent = open_.back();
    if (parent.value.kind == Value::Kind::list) {
      parent.value.items.push_back(std::move(value));
    } else if (parent.key) {
      add_entry(parent, {parent.key->text, parent.key->position, std::move(value)});
      parent.key.reset();
    } else if (value.kind == Value::Kind::scalar) {
      parent.key = std::move(value);
    } else {
      diagnostics_.fatal(value.position, "a key must be a name, not " + value.describe());
    }
  }

  void add_entry(Open& map, Entry entry) {
    if (entry.name == "<<") return merge(map, entry.value);
    const auto [first, is_new] = map.seen.emplace(entry.name, entry.position);
    if (is_new) return map.value.entries.push_back(std::move(entry));
    diagnostics_.error(entry.position, fmt::format("repeated key {}; it was first given on line {}",
                                                   quote(entry.name), first->second.line()));
  }

  void merge(Open& map, const Value& from) {
    if (from.kind == Value::Kind::list) {
      for (const Value& item : from.items) merge(map, item);
    } else if (from.kind == Value::Kind::map) {
      map.merged.insert(map.merged.end(), from.entries.begin(), from.entries.end());
    } else {
      diagnostics_.error(from.position, "'<<' merges a map, not " + from.describe());
    }
  }

  Position start_;
  YamlInput& input_;
  Diagnostics& diagnostics_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Value> anchors_;
  Value root_{Value::Kind::empty, start_};
  int documents_ = 0;
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
};

/// yaml-cpp blames a tab on whatever it breaks, so look for one at the start of the faulty line.
[[noreturn]] void refuse_syntax(const YAML::Exception& error, Position position,
                                Diagnostics& diagnostics) {
  const std::string_view text = position.source->text;
  const std::size_t line = text.substr(0, position.offset).rfind('\n') + 1;
  const std::size_t first = text.find_first_not_of(' ', line);
  if (first != std::string_view::npos && text[first] == '\t') {
    position.offset = first;
    diagnostics.fatal(position, "a tab indents this line; YAML needs spaces");
  }
  if (text.substr(line).starts_with("```"))
    diagnostics.fatal(position, "not valid YAML: remove the Markdown fence around the graph");
  // A no-break space turns a key into text, which then breaks the next line.
  const std::size_t previous = line > 0 ? text.substr(0, line - 1).rfind('\n') + 1 : 0;
  if (const std::size_t found = text.find(":\u00A0", previous); found < position.offset) {
    position.offset = found + 1;
    diagnostics.fatal(position, "not valid YAML: a space must follow the colon");
  }
  std::string message = error.msg;
  if (message == YAML::ErrorMsg::END_OF_MAP_FLOW) {
    message = "a ',' or the closing '}' is missing before this";
  } else if (message == YAML::ErrorMsg::END_OF_SEQ_FLOW) {
    message = "a ',' or the closing ']' is missing before this";
  } else if (message == YAML::ErrorMsg::END_OF_MAP || message == YAML::ErrorMsg::END_OF_SEQ) {
    message = "this does not line up with what comes before it; check the indentation";
  } else if (message == YAML::ErrorMsg::MAP_VALUE) {
    message = "no ':' can stand here; check the indentation, and quote text that holds a colon";
  } else if (message == YAML::ErrorMsg::EOF_IN_SCALAR) {
    message = "a quote is never closed";
  }
  diagnostics.fatal(position, "not valid YAML: " + message);
}

}  // namespace

Value parse_yaml(const std::shared_ptr<const SourceText>& source, Diagnostics& diagnostics,
                 std::size_t offset) {
  YamlInput input(std::string_view(source->text).substr(offset));
  std::istream stream(&input);
  TreeBuilder builder({source, offset}, input, diagnostics);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    if (!input.cut_short()) refuse_syntax(error, builder.at(error.mark), diagnostics);
  }
  if (input.cut_short()) refuse_values({source}, diagnostics);
  return builder.take();
}

}  // namespace earflow
