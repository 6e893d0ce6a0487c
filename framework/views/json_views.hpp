// Graphs and node types as JSON text. nlohmann/json is slow to compile, so it stays behind this.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

using NodeTypes = std::vector<std::shared_ptr<const NodeType>>;

std::string plan_json(const Plan& plan);
/// The graph's own parameters, as in `plan_json`.
std::string parameters_json(const Graph& graph);
/// An object with a member for each type.
std::string types_json(const NodeTypes& types);
/// A JSON Schema for graph files that use these types.
std::string graph_schema(const NodeTypes& types);

}  // namespace earflow
