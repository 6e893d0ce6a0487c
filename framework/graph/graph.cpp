#include "graph/graph.hpp"

#include "base/text.hpp"

namespace earflow {

const Argument* GraphNode::argument(std::string_view parameter) const {
  const auto index = find_name(type->parameters, parameter);
  return index ? &arguments[*index] : nullptr;
}

std::string GraphNode::text(std::string_view parameter) const {
  const Argument* found = argument(parameter);
  return found != nullptr ? found->text : "";
}

std::optional<Setting> Graph::setting(std::string_view name) const {
  if (const auto own = find_name(parameters, name))
    return Setting{parameters[*own], parameters[*own].argument, &parameters[*own], 0};
  const std::size_t dot = name.rfind('.');
  const auto node = dot == std::string::npos ? std::nullopt : find_name(nodes, name.substr(0, dot));
  if (!node) return std::nullopt;
  const std::vector<Parameter>& described = nodes[*node].type->parameters;
  const auto index = find_name(described, name.substr(dot + 1));
  if (!index) return std::nullopt;
  return Setting{described[*index], nodes[*node].arguments[*index], nullptr, *node};
}

std::vector<std::string> Graph::setting_names() const {
  std::vector<std::string> all;
  for_each_setting(*this, [&](const std::string& name, const Setting&) { all.push_back(name); });
  return all;
}

std::vector<std::string> Graph::names(const std::vector<std::size_t>& indices) const {
  std::vector<std::string> found;
  for (const std::size_t node : indices) found.push_back(nodes[node].name);
  return found;
}

double Graph::stated_rate(std::size_t source) const {
  const Argument* rate = nodes[sources[source]].argument("rate");
  return rate != nullptr && rate->given && rate->numbers.size() == 1 ? rate->numbers[0] : 0;
}

}  // namespace earflow
