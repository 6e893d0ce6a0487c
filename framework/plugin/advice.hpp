#pragma once

#include <string>

namespace earflow {

/// How the shipped nodes can mend a `fault`, to end a message with: "; add a ...". It comes from
/// the installed copy of nodes/advice.yaml, and is "" if that has none.
std::string advice(const std::string& fault, const std::string& value = "");

}  // namespace earflow
