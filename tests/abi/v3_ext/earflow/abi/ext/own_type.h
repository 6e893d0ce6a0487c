/* Offered by the host, for types that a program makes while it runs and registers from memory.
 * Many such types may share their functions. The program puts each earflow_node_type at the start
 * of a struct of its own, and finds the rest of that struct through this. */
#ifndef EARFLOW_ABI_EXT_OWN_TYPE_H
#define EARFLOW_ABI_EXT_OWN_TYPE_H

#include "../node_type.h"

#define EARFLOW_EXT_OWN_TYPE "earflow.own_type"

typedef struct earflow_host_own_type {
  uint32_t size;
  /* The node's type, at the address at which it was registered. */
  const earflow_node_type* (*get)(const earflow_context*);
} earflow_host_own_type;

#endif
