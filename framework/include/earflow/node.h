/* The earflow plugin ABI: plain C99, and all that a plugin needs. C++ authors want node.hpp.
 *
 * Versions. A plugin runs on every host of its own EARFLOW_ABI_VERSION or a later one. Each struct
 * starts with its size, grows only at its end, and is never passed in an array by value. A host
 * takes the fields that an older plugin lacks to be zero. What is marked [2] or [3] came with
 * that version.
 *
 * Extensions. What only some nodes need is in abi/ext/, a header for each. The host or a type
 * offers one under its id, and either side works with a partner that lacks it, or refuses it by
 * name.
 *
 * Threads. Each function is marked with one of these:
 *   [control]  May allocate, lock and read files. One such call at a time for an instance.
 *   [audio]    Must not allocate, lock, wait or touch a file. One call at a time for a channel
 *              and part, not always from the same thread. Denormals are flushed.
 *   [any]      From any thread, at any time. Must only read.
 * Different instances may be called at the same time. No exception may leave any function. */
#ifndef EARFLOW_NODE_H
#define EARFLOW_NODE_H

#include "abi/block.h"
#include "abi/context.h"
#include "abi/description.h"
#include "abi/ext/clear.h"
#include "abi/ext/copy.h"
#include "abi/ext/curve.h"
#include "abi/ext/end.h"
#include "abi/ext/exclusions.h"
#include "abi/ext/lead.h"
#include "abi/ext/meaning.h"
#include "abi/ext/own_type.h"
#include "abi/ext/seed.h"
#include "abi/ext/slices.h"
#include "abi/ext/summary.h"
#include "abi/ext/tail.h"
#include "abi/ext/whole.h"
#include "abi/node_type.h"

#define EARFLOW_ABI_VERSION 3U

/* What a library offers. It and all that it points to live as long as the library. */
typedef struct earflow_plugin {
  uint32_t size;
  uint32_t abi_version;                  /* EARFLOW_ABI_VERSION */
  const earflow_node_type* const* types; /* Ends with NULL. */
} earflow_plugin;

#ifdef __cplusplus
#define EARFLOW_EXPORT extern "C" __attribute__((visibility("default")))
#else
#define EARFLOW_EXPORT __attribute__((visibility("default")))
#endif

/* The one symbol that a plugin exports. [any] May be called more than once. */
EARFLOW_EXPORT const earflow_plugin* earflow_plugin_entry(void);

#endif
