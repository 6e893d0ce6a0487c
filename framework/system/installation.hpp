// Where earflow's own files are. A build tree has the layout of an installed one.
#pragma once

#include <string>
#include <vector>

namespace earflow {

std::string installed_prefix();
std::string installed_plugin_folder();
std::string installed_graph_folder();

/// The paths in `folder` that end in `extension`, sorted. None if it cannot be read.
std::vector<std::string> files_in(const std::string& folder, const std::string& extension);

}  // namespace earflow
