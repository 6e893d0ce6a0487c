/* Offered by a type: one design serves many runs. Without this, each run prepares the node anew. */
#ifndef EARFLOW_ABI_EXT_COPY_H
#define EARFLOW_ABI_EXT_COPY_H

#include "../context.h"

#define EARFLOW_EXT_COPY "earflow.copy"

/* A copy is an instance that shares its original's design and has a state of its own. The host
 * calls `design` and `length` on the original alone, and applies those settings to any copy.
 * `design` may run while the original or a copy is being reset. After a reset, an instance no
 * longer uses the settings that it had. */
typedef struct earflow_node_copy {
  uint32_t size;
  /* [any] Returns a copy at rest, or NULL. It is freed by `destroy`, before its original. This
   * may allocate. */
  void* (*make)(const void* original);
  /* [any] How much of what the original has reserved each copy needs again. */
  uint64_t (*bytes)(const void* original);
} earflow_node_copy;

#endif
