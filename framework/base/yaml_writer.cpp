#include "base/yaml_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>

#include "base/text.hpp"
#include "base/yaml.hpp"
#include "base/yaml_layout.hpp"

namespace earflow {
namespace {

std::string scalar_text(std::string_view text) {
  std::string quoted;
  for (const char sign : text) {
    const auto code = static_cast<unsigned char>(sign);
    if (sign == '"' || sign == '\\') quoted += '\\';
    quoted += code < ' ' || code == 0x7F ? fmt::format("\\x{:02x}", code) : std::string(1, sign);
  }
  const bool is_plain = !text.empty() && quoted == text && trim(text) == text &&
                        text.find_first_of(",[]{}#:?") == std::string::npos &&
                        text.find_first_of("&*!|>'%@`~") != 0 && text != "-" &&
                        !text.starts_with("- ") && lower_case(text) != "null";
  return is_plain ? quoted : '"' + quoted + '"';
}

std::size_t part_count(const Value& value) { return value.items.size() + value.entries.size(); }

std::string entry_text(const Entry& entry) {
  return scalar_text(entry.name) + ": " + yaml_line(entry.value);
}

/// A graph that is written inside another is laid out as the root is. This is stricter than
/// `is_whole_graph`: a node with a parameter such as `nodes: 3` stays on one line.
bool is_like_root(const Value& value) {
  const Value* nodes = value.find("nodes");
  return nodes != nullptr && nodes->kind == Value::Kind::map;
}

/// One item or entry as a line of a block. Those of the root are blocks themselves.
std::string block_line(const Value& parent, std::size_t index, std::size_t indent, bool is_root) {
  const std::string margin(indent, ' ');
  if (parent.kind == Value::Kind::list)
    return margin + "- " + yaml_line(parent.items[index]) + "\n";
  const Entry& entry = parent.entries[index];
  const bool is_inner_root = !is_root && is_like_root(entry.value);
  const bool is_block = is_root || is_inner_root ||
                        std::ranges::any_of(entry.value.entries, is_like_root, &Entry::value);
  if (!is_block || part_count(entry.value) == 0) return margin + entry_text(entry) + "\n";
  std::string lines = margin + scalar_text(entry.name) + ":\n";
  for (std::size_t i = 0; i < part_count(entry.value); ++i)
    lines += block_line(entry.value, i, indent + 2, is_inner_root);
  return lines;
}

/// For each part of `wanted`, the part of `old` that it was made from, if any.
std::vector<std::optional<std::size_t>> origins(const Value& old, const Value& wanted) {
  std::vector<std::optional<std::size_t>> found;
  std::map<std::string_view, std::size_t> keys;
  for (const Entry& entry : old.entries) keys.emplace(entry.name, keys.size());
  std::size_t next = 0;  // Origins must ascend, so a part that has moved counts as new.
  const auto take = [&](std::size_t index) {
    const bool fits = index >= next && index < part_count(old);
    found.push_back(fits ? std::optional(index) : std::nullopt);
    if (fits) next = index + 1;
  };
  for (const Entry& entry : wanted.entries)
    take(keys.contains(entry.name) ? keys[entry.name] : SIZE_MAX);
  for (const Value& item : wanted.items) {
    std::size_t index = next;
    while (old.items.size() != wanted.items.size() && index < old.items.size() &&
           !old.items[index].position.is_at(item.position))
      ++index;
    take(index);
  }
  return found;
}

/// Edits the text of one value into that of another, and leaves alone the parts that are equal.
class Patcher {
 public:
  Patcher(std::string_view text, const YamlLayout& layout, bool keeps_aliases)
      : text_(text), layout_(layout), keeps_aliases_(keeps_aliases) {}

  std::string rewrite(const Value& old, const Value& wanted) {
    patch(layout_.root, layout_.root.begin, old, wanted);
    std::ranges::stable_sort(edits_, {}, &Edit::begin);
    std::string result;
    std::size_t done = 0;
    for (const Edit& edit : edits_) {
      result.append(text_.substr(done, std::max(edit.begin, done) - done)).append(edit.text);
      done = std::max(done, edit.end);
    }
    return result.append(text_.substr(done));
  }

 private:
  struct Edit {
    std::size_t begin;
    std::size_t end;
    std::string text;
  };

  std::size_t line_start(std::size_t at) const { return text_.substr(0, at).rfind('\n') + 1; }
  std::size_t next_line(std::size_t at) const {
    return std::min(text_.find('\n', at), text_.size() - 1) + 1;
  }

  /// The comments between two places, as lines that are indented like the first.
  std::string comment_lines(std::size_t begin, std::size_t end) const {
    const std::size_t start = line_start(begin);
    const std::string margin(std::min(text_.find_first_not_of(' ', start), begin) - start, ' ');
    std::string lines;
    for (auto comment = std::ranges::lower_bound(layout_.comments, begin, {}, &TextSpan::begin);
         comment != layout_.comments.end() && comment->begin < end; ++comment)
      lines += fmt::format("{}{}\n", margin,
                           text_.substr(comment->begin, comment->end - comment->begin));
    return lines;
  }

  /// `opening` is the first place at which the value could stand: for an entry, after the colon.
  void patch(const Written& written, std::size_t opening, const Value& old, const Value& wanted) {
    const bool is_borrowed = written.style == Written::Style::borrowed;
    if ((keeps_aliases_ || (!is_borrowed && written.parts.empty())) && old.is_same(wanted)) return;
    if (!is_borrowed && old.kind == wanted.kind && patch_parts(written, old, wanted)) return;
    const bool keeps_place = written.begin < written.end && line_start(written.begin) <= opening;
    const std::size_t begin = keeps_place ? written.begin : opening;
    edits_.push_back({line_start(begin), line_start(begin), comment_lines(begin, written.end)});
    edits_.push_back({begin, written.end, (keeps_place ? "" : " ") + yaml_line(wanted)});
  }

  /// Returns false, with nothing done, if the whole must be written anew.
  bool patch_parts(const Written& written, const Value& old, const Value& wanted) {
    const std::size_t step = old.kind == Value::Kind::map ? 2 : 1;
    const std::vector<std::optional<std::size_t>> from = origins(old, wanted);
    const std::size_t count = part_count(old);
    const bool is_block = written.style == Written::Style::block;
    if (count == 0 || from.empty() || written.parts.size() != step * count) return false;
    for (std::size_t i = 0; !is_block && i < count; ++i) {
      if (i >= from.size() || from[i] != i) return false;  // In brackets, parts are only appended.
    }

    const auto lines_of = [&](std::size_t i) {
      return TextSpan{line_start(written.parts[step * i].begin),
                      next_line(written.parts[step * i + step - 1].end)};
    };
    const std::size_t indent = text_.find_first_not_of(' ', lines_of(0).begin) - lines_of(0).begin;
    std::size_t next = 0;
    const auto remove_until = [&](std::size_t until) {
      for (; next < until; ++next) {
        const TextSpan lines = lines_of(next);
        edits_.push_back({lines.begin, lines.end, comment_lines(lines.begin, lines.end)});
      }
    };
    for (std::size_t i = 0; i < from.size(); ++i) {
      if (const std::optional<std::size_t> origin = from[i]) {
        remove_until(*origin);
        const Written& first = written.parts[step * next];
        step == 1 ? patch(first, first.begin, old.items[next], wanted.items[i])
                  : patch(written.parts[2 * next + 1], text_.find(':', first.end) + 1,
                          old.entries[next].value, wanted.entries[i].value);
        ++next;
      } else if (is_block) {
        const std::size_t place = next > 0 ? lines_of(next - 1).end : lines_of(0).begin;
        edits_.push_back({place, place, block_line(wanted, i, indent, &written == &layout_.root)});
      } else {
        const std::size_t place = written.parts.back().end;
        edits_.push_back(
            {place, place,
             ", " + (step == 1 ? yaml_line(wanted.items[i]) : entry_text(wanted.entries[i]))});
      }
    }
    remove_until(count);
    return true;
  }

  std::string_view text_;
  const YamlLayout& layout_;
  bool keeps_aliases_;
  std::vector<Edit> edits_;
};

bool parses_to(const std::string& text, const Value& wanted) try {
  Diagnostics diagnostics;
  return parse_yaml(make_source("", text), diagnostics).is_same(wanted) &&
         !diagnostics.has_errors();
} catch (const GraphError&) {
  return false;
}

}  // namespace

std::string yaml_line(const Value& value) {
  if (value.kind == Value::Kind::empty) return "null";
  if (value.kind == Value::Kind::scalar) return scalar_text(value.text);
  std::vector<std::string> parts;
  for (const Value& item : value.items) parts.push_back(yaml_line(item));
  for (const Entry& entry : value.entries) parts.push_back(entry_text(entry));
  return value.kind == Value::Kind::list ? "[" + join(parts, ", ") + "]"
                                         : "{" + join(parts, ", ") + "}";
}

/// An edit to an anchored value changes its aliases too, which are then written out. Each result is
/// read back. If the text has a form that defeats both tries, its comments go above a new layout.
std::string rewrite_yaml(const std::shared_ptr<const SourceText>& source, const Value& wanted) {
  std::string result;
  if (!source->text.empty()) {
    Diagnostics ignored;
    const Value old = parse_yaml(source, ignored);
    const std::string text = source->text + (source->text.ends_with('\n') ? "" : "\n");
    const YamlLayout layout = scan_yaml(text);
    for (const bool keeps_aliases : {true, false}) {
      std::string patched = Patcher(text, layout, keeps_aliases).rewrite(old, wanted);
      if (parses_to(patched, wanted)) return patched;
    }
    for (const TextSpan& comment : layout.comments)
      result += text.substr(comment.begin, comment.end - comment.begin) + "\n";
  }
  for (std::size_t i = 0; i < wanted.entries.size(); ++i) result += block_line(wanted, i, 0, true);
  return result;
}

}  // namespace earflow
