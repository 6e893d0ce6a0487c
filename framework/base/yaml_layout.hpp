// Where the values and comments of a YAML text begin and end. yaml-cpp tells only the beginnings
// of values.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace earflow {

/// Bytes of the text.
struct TextSpan {
  std::size_t begin = 0;
  std::size_t end = 0;
};

struct Written : TextSpan {
  /// An alias is `borrowed`, and so is a map with a merge.
  enum class Style { scalar, block, flow, borrowed };

  Style style = Style::scalar;
  std::vector<Written> parts = {};  ///< A list's items, or a map's keys and values in turn.
};

struct YamlLayout {
  Written root;
  std::vector<TextSpan> comments;
};

/// For a text that parse_yaml has accepted.
YamlLayout scan_yaml(std::string_view text);

/// The bytes of the quoted scalar that `text` starts with, both quotes included. Nothing if it is
/// never closed.
std::optional<std::size_t> quoted_length(std::string_view text);

}  // namespace earflow
