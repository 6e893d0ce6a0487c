/* Offered, in place of `process`, by a type that needs all of its input at once. Its inputs may
 * differ in rate and in length, and its outputs may be summaries. It has no latency, and gets all
 * channels together. */
#ifndef EARFLOW_ABI_EXT_WHOLE_H
#define EARFLOW_ABI_EXT_WHOLE_H

#include "../block.h"
#include "../context.h"

#define EARFLOW_EXT_WHOLE "earflow.whole"

typedef struct earflow_whole_call earflow_whole_call;
struct earflow_whole_call {
  uint32_t size;
  const earflow_buffer* const* inputs; /* As in the context, each from time 0 to its own end. */
  void* host;
  /* Room for so many frames of an output. Call it once for each. NULL means that the host has
   * refused and said why. */
  const earflow_buffer* (*output)(const earflow_whole_call*, uint32_t output, uint32_t frames);
  /* Ask now and then in long work. If it is not 0, return at once. */
  int (*is_cancelled)(const earflow_whole_call*);
};

typedef struct earflow_node_whole {
  uint32_t size;
  /* [control] To fail, call the context's `error`. Working memory is first asked for with
   * `reserve_scratch`. */
  void (*run)(void* instance, const earflow_context* context, const earflow_whole_call* call);
} earflow_node_whole;

#endif
