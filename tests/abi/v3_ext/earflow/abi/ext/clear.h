/* Offered by a type: a reset that the audio thread can make. */
#ifndef EARFLOW_ABI_EXT_CLEAR_H
#define EARFLOW_ABI_EXT_CLEAR_H

#include "../context.h"

#define EARFLOW_EXT_CLEAR "earflow.clear"

typedef struct earflow_node_clear {
  uint32_t size;
  /* [audio, between blocks] Does what `reset` does, for one channel, with all its parts. */
  void (*clear)(void* instance, uint32_t channel);
} earflow_node_clear;

#endif
