/* Offered by the host: a node that lasts as long as one of its inputs, and not as the longest. */
#ifndef EARFLOW_ABI_EXT_LEAD_H
#define EARFLOW_ABI_EXT_LEAD_H

#include "../context.h"

#define EARFLOW_EXT_LEAD "earflow.lead"

typedef struct earflow_host_lead {
  uint32_t size;
  /* In `prepare` only. That input of the context gives the node its `input_length`, and the outputs
   * are silent after their ends. If another input ends sooner, the run fails. */
  void (*set)(const earflow_context*, uint32_t input);
} earflow_host_lead;

#endif
