// What a prepared node may not ask of the engine.
#pragma once

#include <string>

#include "plugin/instance.hpp"

namespace earflow {

/// What is wrong with the outputs that a node has asked for, or "".
std::string instance_fault(const Instance& instance);

/// Whether a node's output depends on more than the frame at hand, so that a single frame which
/// stands for all time means nothing to it.
bool works_over_time(const Instance& instance, const Settings& settings);

}  // namespace earflow
