// The page's own files, and the routes that only `ui` has. docs/ui.md describes them.
#pragma once

#include <string>

#include "server/http_server.hpp"
#include "server/workbench.hpp"

namespace earflow::app {

void add_page_routes(HttpServer& server, Workbench& bench, const std::string& graph_name);

}  // namespace earflow::app
