// What the page shows and downloads. Each runs the graph on the whole recording, apart from the one
// that plays.
#pragma once

#include "server/http_server.hpp"
#include "server/workbench.hpp"

namespace earflow::app {

void add_rendering_routes(HttpServer& server, Workbench& bench);

}  // namespace earflow::app
