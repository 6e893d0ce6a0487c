// Parameters and responses to and from JSON, for the routes of scripts and of the page.
#pragma once

#include "analysis/response.hpp"
#include "server/controlled.hpp"
#include "views/json.hpp"

namespace earflow::app {

/// Takes {NAME: VALUE, ...}. Without a `gesture`, changes to the same parameters are undone as one
/// if they follow each other closely.
void set_parameters(Controlled& controlled, const Json& wanted, const std::string& gesture = "");
void reset_parameter(Controlled& controlled, const Json& name);

/// A parameter's description and value.
Json control_json(const Plan& plan, const Setting& setting);

/// How many frequencies a response is measured at, for a smooth curve on the page.
inline constexpr std::size_t curve_points = 600;

Json curves_json(const Plan& plan, const Response& response);

}  // namespace earflow::app
