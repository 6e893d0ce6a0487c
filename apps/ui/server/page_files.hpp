#pragma once

#include "server/http_server.hpp"

namespace earflow::app {

/// Serves the page and its libraries, which are built into the program.
void add_page_files(HttpServer& server);

}  // namespace earflow::app
