#pragma once

#include "analysis/response.hpp"
#include "views/json.hpp"

namespace earflow::app {

/// A parameter's description and value, as the routes give them.
Json control_json(const Plan& plan, const Setting& setting);

Json curves_json(const Plan& plan, const Response& response);

}  // namespace earflow::app
