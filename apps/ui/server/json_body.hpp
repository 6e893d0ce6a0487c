#pragma once

#include "base/diagnostics.hpp"
#include "server/http_server.hpp"
#include "views/json.hpp"

namespace earflow::app {

inline Reply json_reply(const Json& json) { return {json_text(json, -1)}; }

inline Json json_object(const Request& request) {
  const auto shallow = [](int depth, Json::parse_event_t, Json&) {
    if (depth > 4) throw UsageError("the body is nested too deeply");
    return true;
  };
  Json json = Json::parse(request.body, shallow, false);
  if (!json.is_object()) throw UsageError("the body must be a JSON object");
  return json;
}

}  // namespace earflow::app
