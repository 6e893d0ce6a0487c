#include "offline/endpoint_paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "base/text.hpp"
#include "system/file_identity.hpp"
#include "write/writer.hpp"

namespace earflow {
namespace {

/// A graph's sources, or its sinks.
struct Side {
  const char* noun;
  const char* flag;
  std::vector<std::string> names = {};
  std::vector<std::string> paths = {};
};

Side side_of(const Graph& graph, Role role) {
  const bool is_source = role == Role::source;
  Side side{is_source ? "source" : "sink", is_source ? "-i" : "-o"};
  for (const std::size_t node : is_source ? graph.sources : graph.sinks) {
    side.names.push_back(graph.nodes[node].name);
    side.paths.push_back(graph.nodes[node].text("file"));
  }
  return side;
}

/// What stands before the first '=', or "" without one.
std::string prefix_of(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  return equals == std::string::npos ? "" : assignment.substr(0, equals);
}

void check_sharing(const Side& side, Role role) {
  std::map<std::string, std::size_t> users;
  for (std::size_t i = 0; i < side.paths.size(); ++i) {
    const std::string& path = side.paths[i];
    if (path.empty() || path == null_output || (role == Role::source && path != "-")) continue;
    const auto [first, is_new] = users.emplace(file_identity(path), i);
    if (is_new) continue;
    throw UsageError(fmt::format("the {}s {} and {} cannot both use {}", side.noun,
                                 quote(side.names[first->second]), quote(side.names[i]),
                                 quote(path)));
  }
}

}  // namespace

std::vector<std::string> assign_paths(const Graph& graph, Role role,
                                      const std::vector<std::string>& assignments,
                                      bool use_own_files, const char* flag) {
  Side side = side_of(graph, role);
  if (flag != nullptr) side.flag = flag;
  if (!use_own_files) side.paths.assign(side.paths.size(), "");
  std::vector<bool> assigned(side.names.size());
  for (const std::string& assignment : assignments) {
    if (side.names.empty()) {
      throw UsageError(fmt::format("the graph has no {} for {} to go to", side.noun, side.flag));
    }
    // A file's name may hold '=' too, so what stands before one counts only if it is a node.
    const std::string prefix = prefix_of(assignment);
    const auto named = std::find(side.names.begin(), side.names.end(), prefix);
    const bool has_name = named != side.names.end();
    if (!has_name && side.names.size() > 1) {
      throw UsageError(prefix.empty()
                           ? fmt::format("the graph has several {}s; write {} NODE=FILE, "
                                         "where NODE is {}",
                                         side.noun, side.flag, join(side.names))
                           : fmt::format("the graph has no {} {}{}", side.noun, quote(prefix),
                                         suggest(prefix, side.names)));
    }
    const auto index = static_cast<std::size_t>(has_name ? named - side.names.begin() : 0);
    if (assigned[index]) {
      throw UsageError(
          fmt::format("{} is given twice for {}", side.flag, quote(side.names[index])));
    }
    assigned[index] = true;
    side.paths[index] = has_name ? assignment.substr(prefix.size() + 1) : assignment;
    if (side.paths[index].empty()) throw UsageError(fmt::format("{} needs a file", side.flag));
  }
  check_sharing(side, role);
  return side.paths;
}

std::vector<std::string> require_paths(const Graph& graph, Role role,
                                       const std::vector<std::string>& assignments) {
  if (role == Role::sink && assignments == std::vector<std::string>{null_output}) {
    return std::vector<std::string>(graph.sinks.size(), null_output);
  }
  std::vector<std::string> paths = assign_paths(graph, role, assignments);
  const Side side = side_of(graph, role);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    if (!paths[i].empty()) continue;
    throw UsageError(fmt::format("the {} {} has no file; add {} {}FILE, or give it a 'file'",
                                 side.noun, quote(side.names[i]), side.flag,
                                 paths.size() > 1 ? side.names[i] + "=" : ""));
  }
  return paths;
}

std::vector<std::string> paths_beside_summaries(const Graph& graph,
                                                const std::vector<std::size_t>& summaries,
                                                std::vector<std::string> assignments) {
  if (summaries.empty() || assignments == std::vector<std::string>{null_output})
    return require_paths(graph, Role::sink, assignments);
  std::vector<std::size_t> others;
  for (std::size_t sink = 0; sink < graph.sinks.size(); ++sink) {
    if (std::ranges::count(summaries, sink) == 0) others.push_back(sink);
  }
  const bool has_main_output =
      others.size() == 1 && graph.nodes[graph.sinks[others[0]]].name == "out";
  for (std::string& assignment : assignments) {
    if (has_main_output && prefix_of(assignment).empty()) assignment.insert(0, "out=");
  }
  std::vector<std::string> paths = assign_paths(graph, Role::sink, assignments);
  for (const std::size_t sink : others) {
    if (paths[sink].empty()) paths[sink] = null_output;
  }
  return paths;
}

std::vector<std::string> doubtful_assignments(const Graph& graph, Role role,
                                              const std::vector<std::string>& assignments) {
  const Side side = side_of(graph, role);
  std::vector<std::string> warnings;
  if (side.names.size() != 1) return warnings;
  for (const std::string& assignment : assignments) {
    const std::string prefix = prefix_of(assignment);
    if (prefix.empty() || prefix == side.names[0] || prefix.find('/') != std::string::npos)
      continue;
    // It is a path if the input exists, or the output's folder. An output that exists proves
    // nothing, since an earlier run with the same mistake may have made it.
    const std::filesystem::path path(assignment);
    std::error_code ignored;
    if (std::filesystem::exists(role == Role::source ? path : path.parent_path(), ignored))
      continue;
    warnings.push_back(
        fmt::format("the graph's only {} is {}, not {}, so all of {} is taken as a file's name; if "
                    "that is meant, put ./ before it",
                    side.noun, quote(side.names[0]), quote(prefix), quote(assignment)));
  }
  return warnings;
}

}  // namespace earflow
