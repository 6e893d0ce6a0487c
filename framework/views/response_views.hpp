// A measured response as a table or a figure.
#pragma once

#include <string>

#include "analysis/response.hpp"

namespace earflow {

struct Shown {
  bool magnitude = false;
  bool phase = false;
  bool impulse = false;
};

/// As in "out, left, 500 Hz". The sink and the channel are left out where there is only one.
std::string curve_name(const Plan& plan, const BandResponse& band, bool uses_labels = true);

/// By time if `shown.impulse`, and otherwise by frequency.
std::string response_csv(const Plan& plan, const Response& response, Shown shown);
std::string response_svg(const Plan& plan, const Response& response, Shown shown,
                         const std::string& title);

}  // namespace earflow
