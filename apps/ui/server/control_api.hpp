// The routes that `live --control` and `ui` share. docs/ui.md describes them.
#pragma once

#include "server/controlled.hpp"
#include "server/http_server.hpp"

namespace earflow::app {

/// For a route that designs a graph. Where memory is short, its requests wait for each other. Call
/// this before the server starts.
Handler taking_turns(const Controlled& controlled, Handler handler);

void add_control_routes(HttpServer& server, Controlled& controlled);

}  // namespace earflow::app
