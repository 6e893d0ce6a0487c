/* Offered by a type that must know when its input has ended. The host then gives the node all of
 * its input, even where no sink needs that much. Live input need never end. */
#ifndef EARFLOW_ABI_EXT_END_H
#define EARFLOW_ABI_EXT_END_H

#include "../context.h"

#define EARFLOW_EXT_END "earflow.end"

typedef struct earflow_node_end {
  uint32_t size;
  /* [control, not processing] Called once, after the last block. `lengths` has the frames of each
   * of the context's inputs, or EARFLOW_AS_LONG_AS_JOINED. The node may `warn` about what it got,
   * or refuse it with `error`. A reset comes before any further block. */
  void (*finish)(void* instance, const earflow_context* context, const uint64_t* lengths);
} earflow_node_end;

#endif
