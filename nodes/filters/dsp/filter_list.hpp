// The lists of filters that AutoEq, Room EQ Wizard and Equalizer APO exchange.
#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "filters/dsp/eq_filter.hpp"
#include "filters/dsp/graphic_eq.hpp"

namespace earflow::dsp {

struct ListedFilter {
  std::variant<EqFilter, GraphicEq> filter;
  std::string place;  ///< "line 3", or for an included one "line 1: 'b.txt', line 3".
  std::vector<std::string> channels;  ///< As the file calls them, in lower case. Empty for all.
};

struct FilterList {
  std::vector<ListedFilter> filters;
  std::vector<std::string> warnings;  ///< Of lines that may not do what was meant.
};

/// Gives the text of a file.
using ReadList = std::function<std::string(const std::string& path)>;

/// A preamp is a filter too. `device` picks among the list's devices, and may be empty if there is
/// at most one. Throws std::runtime_error, with the line, for whatever would change the sound and
/// is not understood.
FilterList read_filter_list(const std::string& path, const std::string& device,
                            const ReadList& read);

}  // namespace earflow::dsp
