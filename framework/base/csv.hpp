// Comma-separated values, after RFC 4180.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace earflow {

/// In quotes if it has a quote, a line break, or a separator that a spreadsheet might split it at.
std::string csv_field(std::string_view text);

/// Takes the next record off `text`. Throws std::runtime_error if its quotes are out of place.
std::vector<std::string> take_csv_record(std::string_view& text);

}  // namespace earflow
