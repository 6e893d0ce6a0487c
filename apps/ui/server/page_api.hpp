#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/http_server.hpp"
#include "server/workbench.hpp"

namespace earflow::app {

/// The graphs that the page may choose from. A request picks one by its name in this list, and so
/// never names a path.
struct GraphMenu {
  std::vector<std::string> names;
  std::function<Graph(const std::string& name)> load;
};

/// The page's files, and the routes for its state. docs/ui.md describes them.
void add_page_routes(HttpServer& server, Workbench& bench, const GraphMenu& menu);

}  // namespace earflow::app
