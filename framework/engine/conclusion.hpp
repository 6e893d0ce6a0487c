// What becomes of a node once its input has ended.
#pragma once

#include <functional>

#include "engine/holdings.hpp"

namespace earflow {

/// Refuses inputs that are shorter than the node's lead, and tells the node their lengths if it
/// wants to know. Throws a GraphError.
void end_input(const Plan& plan, std::size_t node, void* handle, const Lengths& lengths,
               Diagnostics& diagnostics);

/// Calls a whole-signal node, and frees what was gathered for it. `poll` is called whenever the
/// node asks whether to go on, and may throw. Otherwise this throws a GraphError.
void call_whole(const Plan& plan, std::size_t node, void* handle, const Holdings& holdings,
                const std::function<void()>& poll, Diagnostics& diagnostics);

/// Throws a NodeError if a signal that is held has a NaN or an infinity.
void require_finite(const Plan& plan, const Connection& from, const Held& held);

}  // namespace earflow
