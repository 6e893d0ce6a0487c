#pragma once

#include <earflow/node.h>

namespace earflow {

/// The type `python_function`, which holds the place of a Python function in a graph.
///
/// A plan needs every signal's format, and only the function's result tells its own. So no plan has
/// this node. The package runs the part of the graph before it, calls the function, and gives the
/// result to the part after it. See `part_of`.
const earflow_node_type* function_type();

}  // namespace earflow
