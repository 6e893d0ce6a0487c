#pragma once

namespace earflow {

/// Holds all kernels to the instruction set that EARFLOW_VECTORS names, if it is set. Only the
/// first call acts. Throws a UsageError for a name that it does not know.
void apply_vector_limit();

}  // namespace earflow
