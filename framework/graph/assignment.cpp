#include "graph/assignment.hpp"

#include "base/text.hpp"
#include "base/yaml.hpp"

namespace earflow {

std::optional<Assignment> read_assignment(const std::string& origin, const std::string& text,
                                          Diagnostics& diagnostics) {
  const auto source = make_source(origin, text);
  const std::size_t equals = text.find('=');
  const std::size_t dot = text.rfind('.', equals);
  if (equals == std::string::npos || dot == std::string::npos) {
    diagnostics.error({source, 0}, "expected NODE.PARAM=VALUE, as in bank.bands=32");
    return std::nullopt;
  }
  return Assignment{std::string(trim(text.substr(0, dot))),
                    {source, 0},
                    {std::string(trim(text.substr(dot + 1, equals - dot - 1))),
                     {source, dot + 1},
                     parse_yaml(source, diagnostics, equals + 1)}};
}

}  // namespace earflow
