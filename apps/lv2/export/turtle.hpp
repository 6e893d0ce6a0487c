// The files from which a host learns about a plugin, in the RDF notation Turtle.
#pragma once

#include <string>

#include "export/ports.hpp"

namespace earflow::lv2 {

std::string manifest_turtle(const std::string& uri);
std::string plugin_turtle(const std::string& uri, const std::string& name,
                          const std::string& description, const Ports& ports);

}  // namespace earflow::lv2
