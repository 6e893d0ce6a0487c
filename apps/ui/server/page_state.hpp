// What the page is drawn from. apps/ui/page/state/api.js has the same as types.
#pragma once

#include <string>
#include <vector>

#include "server/workbench.hpp"
#include "views/json.hpp"

namespace earflow::app {

inline constexpr std::size_t most_upload_bytes = std::size_t{256} << 20;

/// For scripts.
Json status_json(Workbench& bench);

/// What changes by itself, and so is asked for many times a second.
Json playback_json(Workbench& bench);

/// All the rest, as of one moment. It changes only with `Workbench::changes`.
Json model_json(const Workbench& bench, const std::vector<std::string>& graphs, WayOut way_out);

}  // namespace earflow::app
