// The lists of filters that AutoEq, Room EQ Wizard and Equalizer APO exchange.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "bands/dsp/eq_filter.hpp"

namespace earflow::dsp {

struct ListedFilter {
  EqFilter filter;
  std::size_t line;
  std::vector<std::string> channels;  ///< As the file calls them, in lower case. Empty for all.
};

/// A preamp is a filter too. Throws std::runtime_error, with the line, for whatever would change
/// the sound and is not understood.
std::vector<ListedFilter> parse_filter_list(std::string_view text);

}  // namespace earflow::dsp
