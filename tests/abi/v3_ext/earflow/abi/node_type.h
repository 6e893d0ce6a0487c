/* A node type. An instance lives through
 *
 *   prepare, [design, apply], { process | design | apply | reset }, destroy
 *
 * where the steps in brackets come once the type has `design`. */
#ifndef EARFLOW_ABI_NODE_TYPE_H
#define EARFLOW_ABI_NODE_TYPE_H

#include "block.h"
#include "context.h"
#include "description.h"

enum {
  /* Channels are treated apart. `process` and `apply` are called for each channel of the outputs,
   * maybe at the same time. Each input has those channels too, or one, which all of them get. */
  EARFLOW_PER_CHANNEL = 1,
  /* The node is where a signal enters or leaves the graph, and gets an endpoint. The host reads
   * the node's parameter `file`, a source's `rate` and a sink's `format`, where the type has them.
   */
  EARFLOW_SOURCE = 2,
  EARFLOW_SINK = 4,
  /* [2] The node works on amplitudes. The host refuses levels in dB for it, and says what to do. */
  EARFLOW_REFUSES_LEVELS = 8
};

/* [2] What `length` returns for a node without inputs that lasts as long as what it joins. */
#define EARFLOW_AS_LONG_AS_JOINED (UINT64_MAX - 1)

typedef struct earflow_node_type {
  uint32_t size;
  uint32_t flags;
  const char* name;
  const char* help; /* Its first line stands alone as a summary. */
  /* Each list ends with NULL, or is NULL. A list's first port is its default. */
  const earflow_port* const* inputs;
  const earflow_port* const* outputs;
  const earflow_parameter* const* parameters;

  /* [control] Designs and allocates all that the node will need, and leaves it at rest.
   * To fail, call the context's `error` and return NULL. */
  void* (*prepare)(const earflow_context* context);
  /* [control, not processing] */
  void (*destroy)(void* instance);
  /* [control, not processing] Forgets all input, in every channel. `apply` follows, with the
   * newest settings and no ramp. NULL for a node without memory. */
  void (*reset)(void* instance);
  /* [audio] Returns NULL, or a message that ends the run and lives until the next call. */
  const char* (*process)(void* instance, const earflow_block* block);

  /* The next three are for a type with live parameters, and NULL otherwise. */
  /* [control, maybe during `process`] Turns the parameters into settings, which are not changed
   * afterwards. To refuse them, call the context's `error` and return NULL. */
  void* (*design)(const void* instance, const earflow_context* context);
  /* [audio, between blocks] Moves a channel to `settings` over `ramp_frames` of input, or at once
   * for 0. The settings live until that channel's next `apply` has returned. */
  void (*apply)(void* instance, uint32_t channel, const void* settings, uint32_t ramp_frames);
  /* [control] Frees settings. */
  void (*release)(void* settings);

  /* [any] How many frames of an output belong to `input_frames` of input, latency and tail aside.
   * It must not shrink as `input_frames` grows, and may be asked about any number. The host
   * silences what the node writes beyond it. NULL means as many as last equally long. A node
   * without inputs says here when it ends; with NULL it lasts as long as what it joins. */
  uint64_t (*length)(const void* instance, uint32_t output, uint64_t input_frames);

  /* [3] [any] The type's struct for an extension in ext/, or NULL if it lacks that. May be NULL. */
  const void* (*extension)(const struct earflow_node_type* type, const char* id);
} earflow_node_type;

#endif
