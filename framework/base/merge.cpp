#include "base/merge.hpp"

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <functional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace earflow {
namespace {

enum class Grain { lines, words };

/// A line or a word.
struct Piece {
  std::string_view text;
  /// A hash by which pieces of two versions are matched. For a line with a key, it covers only that
  /// key and those it is indented under. So `db: 3` matches `db: 6`, but only in the same node.
  std::size_t identity;
  bool has_key = false;
  std::size_t indent = 0;
};

/// Bytes of the base, and what takes their place.
struct Replacement {
  std::size_t begin;
  std::size_t end;
  std::string_view text;
  bool prevails;
  bool removes_key = false;
  std::vector<Piece> added = {};
};

bool is_in_word(char sign) {
  return std::isalnum(static_cast<unsigned char>(sign)) != 0 || (sign & 0x80) != 0 ||
         std::string_view("_.+-$").find(sign) != std::string_view::npos;
}

std::vector<Piece> words_of(std::string_view text) {
  std::vector<Piece> words;
  for (std::size_t size = 1; !text.empty(); text.remove_prefix(size)) {
    for (size = 1; size < text.size() && is_in_word(text[0]) && is_in_word(text[size]);) ++size;
    words.push_back({text.substr(0, size), std::hash<std::string_view>()(text.substr(0, size))});
  }
  return words;
}

std::vector<Piece> lines_of(std::string_view text) {
  std::vector<Piece> lines;
  std::vector<std::pair<std::size_t, std::size_t>> above;  // Each key's indentation and identity.
  for (; !text.empty(); text.remove_prefix(lines.back().text.size())) {
    const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size()) + 1);
    const std::size_t indent = line.find_first_not_of(' ');
    const std::size_t end = line.find_first_of(":#");
    const bool has_key = end != std::string_view::npos && line[end] == ':';
    std::size_t identity =
        std::hash<std::string_view>()(trim(end == indent ? line : line.substr(0, end)));
    if (has_key) {
      while (!above.empty() && above.back().first >= indent) above.pop_back();
      if (!above.empty()) identity += 31 * above.back().second;
      above.emplace_back(indent, identity);
    }
    lines.push_back({line, identity, has_key, indent});
  }
  return lines;
}

/// The pairs of indices of a longest common subsequence. If that takes too many comparisons, only
/// the common start and end are matched.
std::vector<std::pair<std::size_t, std::size_t>> matches(const std::vector<Piece>& from,
                                                         const std::vector<Piece>& to) {
  constexpr std::size_t most_comparisons = 1 << 22;
  std::vector<std::pair<std::size_t, std::size_t>> found;
  std::size_t start = 0;
  const auto match = [&](std::size_t row, std::size_t column) {
    return from[start + row].identity == to[start + column].identity;
  };
  std::size_t rows = from.size();
  std::size_t columns = to.size();
  for (; rows > 0 && columns > 0 && match(0, 0); --rows, --columns, ++start)
    found.emplace_back(start, start);
  for (; rows > 0 && columns > 0 && match(rows - 1, columns - 1); --rows) --columns;

  if (rows * columns <= most_comparisons) {
    std::vector<std::uint32_t> table((rows + 1) * (columns + 1));
    const auto common = [&](std::size_t row, std::size_t column) -> std::uint32_t& {
      return table[row * (columns + 1) + column];
    };
    for (std::size_t row = rows; row-- > 0;) {
      for (std::size_t column = columns; column-- > 0;) {
        common(row, column) = match(row, column)
                                  ? common(row + 1, column + 1) + 1
                                  : std::max(common(row + 1, column), common(row, column + 1));
      }
    }
    for (std::size_t row = 0, column = 0; row < rows && column < columns;) {
      if (match(row, column)) found.emplace_back(start + row, start + column);
      // Advancing in both where no match is lost keeps a replaced number at its place in a list.
      if (match(row, column) || common(row + 1, column + 1) == common(row, column)) {
        ++row;
        ++column;
      } else {
        ++(common(row + 1, column) == common(row, column) ? row : column);
      }
    }
  }
  while (start + rows < from.size()) found.emplace_back(start + rows++, start + columns++);
  return found;
}

bool begins_entry_or_comment(std::string_view text) {
  return trim(text).starts_with('#') ||
         (text.starts_with(',') && text.find(':') != std::string_view::npos);
}

/// Adds the replacements that turn `base` into `edited`.
void add_replacements(std::vector<Replacement>& all, std::string_view base, std::string_view edited,
                      Grain grain, bool prevails) {
  const auto cut = grain == Grain::lines ? lines_of : words_of;
  std::vector<Piece> from = cut(base);
  std::vector<Piece> to = cut(edited);
  auto kept = matches(from, to);
  kept.emplace_back(from.size(), to.size());
  from.push_back({base.substr(base.size()), 0});
  to.push_back({edited.substr(edited.size()), 0});

  const auto offset = [&](std::size_t row) {
    return static_cast<std::size_t>(from[row].text.data() - base.data());
  };
  const auto between = [&](std::size_t first, std::size_t end) {
    return std::string_view(to[first].text.data(), to[end].text.data());
  };
  std::size_t done_rows = 0;
  std::size_t done_columns = 0;
  for (const auto& [row, column] : kept) {
    // A new value, and a key or a comment after it, are two changes.
    if (grain == Grain::words && row == done_rows + 1 && column > done_columns + 1 &&
        is_in_word(to[done_columns].text[0]) &&
        begins_entry_or_comment(between(done_columns + 1, column))) {
      all.push_back({offset(done_rows), offset(row), to[done_columns].text, prevails});
      ++done_rows;
      ++done_columns;
    }
    if (row > done_rows || column > done_columns) {
      all.push_back({offset(done_rows),
                     offset(row),
                     between(done_columns, column),
                     prevails,
                     std::any_of(&from[done_rows], &from[row], std::mem_fn(&Piece::has_key)),
                     {&to[done_columns], &to[column]}});
    }
    if (from[row].text != to[column].text)
      all.push_back({offset(row), offset(row + 1), to[column].text, prevails});
    done_rows = row + 1;
    done_columns = column + 1;
  }
}

/// The bytes from `begin` to `end`, as one side has them.
std::string version_of(std::string_view base, std::size_t begin, std::size_t end,
                       std::span<const Replacement> replacements, bool prevails) {
  std::string text;
  for (const Replacement& replacement : replacements) {
    if (replacement.prevails != prevails) continue;
    text.append(base.substr(begin, replacement.begin - begin)).append(replacement.text);
    begin = replacement.end;
  }
  return text.append(base.substr(begin, end - begin));
}

/// Whether both insert at the same place, and start with the same word, such as a key.
bool add_the_same(const Replacement& one, const Replacement& other) {
  const auto first_word = [](const Replacement& replacement) {
    const auto word = std::ranges::find_if(
        replacement.added, [](const Piece& piece) { return is_in_word(piece.text[0]); });
    return word != replacement.added.end() ? word->text : replacement.text;
  };
  return one.begin == other.end && one.end == other.begin && first_word(one) == first_word(other);
}

/// The lines that it adds, without the `known` ones and all that is indented under those.
std::string added_lines_except(const Replacement& replacement, const std::set<std::size_t>& known) {
  std::string text;
  std::size_t deepest = SIZE_MAX;
  for (const Piece& line : replacement.added) {
    if (line.indent > deepest) continue;
    deepest = known.contains(line.identity) && line.has_key ? line.indent : SIZE_MAX;
    if (!known.contains(line.identity)) text += line.text;
  }
  return text;
}

std::string merge_by(Grain grain, std::string_view base, std::string_view yielding,
                     std::string_view prevailing) {
  if (yielding == base || yielding == prevailing) return std::string(prevailing);
  if (prevailing == base) return std::string(yielding);
  std::vector<Replacement> all;
  add_replacements(all, base, prevailing, grain, true);
  std::set<std::size_t> new_lines;
  for (const Replacement& replacement : all) {
    for (const Piece& line : replacement.added) new_lines.insert(line.identity);
  }
  add_replacements(all, base, yielding, grain, false);
  std::ranges::stable_sort(all, {},
                           [](const Replacement& one) { return std::pair(one.begin, one.end); });

  std::string merged;
  std::size_t done = 0;
  for (auto first = all.begin(), next = first; first != all.end(); first = next) {
    merged += base.substr(done, first->begin - done);
    done = first->end;
    for (++next; next != all.end(); ++next) {
      if (next->begin >= done && !(grain == Grain::words && add_the_same(*first, *next))) break;
      done = std::max(done, next->end);
    }
    const auto side = [&](bool prevails) {
      return version_of(base, first->begin, done, {first, next}, prevails);
    };
    if (next == first + 1) {
      const bool may_repeat = grain == Grain::lines && !first->prevails && !first->added.empty();
      merged += may_repeat ? added_lines_except(*first, new_lines) : std::string(first->text);
    } else if (grain == Grain::words ||
               std::any_of(first, next, std::mem_fn(&Replacement::removes_key))) {
      merged += side(true);
    } else {
      merged += merge_by(Grain::words, base.substr(first->begin, done - first->begin), side(false),
                         side(true));
    }
  }
  return merged.append(base.substr(done));
}

}  // namespace

std::string merge_edits(std::string_view base, std::string_view yielding,
                        std::string_view prevailing) {
  return merge_by(Grain::lines, base, yielding, prevailing);
}

}  // namespace earflow
