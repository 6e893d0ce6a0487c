// What a session has to say about a graph that it is to play.
#pragma once

#include "engine/plan.hpp"
#include "live/routing.hpp"

namespace earflow {

/// Names the node that adds the most, if what is played comes later than a listener would expect.
void warn_if_late(const Plan& plan, Diagnostics& diagnostics);

/// For a graph that has no audio sink.
[[noreturn]] void refuse_unplayable(const Plan& plan, Diagnostics& diagnostics);

void warn_of_unused_sinks(const Plan& plan, const Routing& routing, Diagnostics& diagnostics);

}  // namespace earflow
