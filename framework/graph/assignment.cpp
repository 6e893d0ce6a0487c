#include "graph/assignment.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "base/yaml.hpp"

namespace earflow {

Assignments read_assignments(const std::string& origin, const std::vector<std::string>& texts) {
  Diagnostics diagnostics;
  Assignments assignments;
  for (const std::string& text : texts) {
    const auto source = make_source(origin, text);
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) {
      diagnostics.error({source, 0}, "expected NAME=VALUE or NODE.PARAM=VALUE, as in bands=32");
      continue;
    }
    std::string name;
    for (const std::string_view part : split(std::string_view(text).substr(0, equals), "."))
      name.append(trim(part)).append(".");
    name.pop_back();
    // `bands=` is likely an unset shell variable. But `bank.bands=` is allowed, and means null.
    if (trim(text.substr(equals + 1)).empty() && name.find('.') == std::string::npos)
      diagnostics.error({source, equals + 1}, "the value is missing; write null for the default");
    assignments.push_back({{name, {source, 0}, parse_yaml(source, diagnostics, equals + 1)}});
  }
  diagnostics.throw_if_errors();
  return assignments;
}

Assignments followed_by(Assignments earlier, const Assignments& later) {
  std::erase_if(earlier,
                [&](const Assignment& old) { return find_name(later, old.name).has_value(); });
  std::size_t highest = 0;
  for (const Assignment& old : earlier) highest = std::max(highest, old.rank);
  for (const Assignment& assignment : later) earlier.emplace_back(assignment).rank += highest;
  return earlier;
}

}  // namespace earflow
