/* Offered by the host: a tail that follows live parameters. */
#ifndef EARFLOW_ABI_EXT_TAIL_H
#define EARFLOW_ABI_EXT_TAIL_H

#include "../context.h"

#define EARFLOW_EXT_TAIL "earflow.tail"

typedef struct earflow_host_tail {
  uint32_t size;
  /* In `design` only. It stands for earflow_timing.tail while those settings apply. */
  void (*set)(const earflow_context*, uint32_t output, uint64_t frames);
} earflow_host_tail;

#endif
