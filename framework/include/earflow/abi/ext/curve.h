/* Offered by the host: a curve as it was written, for a node that looks between its bands. */
#ifndef EARFLOW_ABI_EXT_CURVE_H
#define EARFLOW_ABI_EXT_CURVE_H

#include "../context.h"

#define EARFLOW_EXT_CURVE "earflow.curve"

typedef struct earflow_host_curve {
  uint32_t size;
  /* Returns how many points the parameter's curve has, or 0 if its value is no curve. `hz` and
   * `values` then lead to as many numbers each, by ascending frequency, until the call ends. */
  uint32_t (*points)(const earflow_context*, const char* parameter, const double** hz,
                     const double** values);
} earflow_host_curve;

#endif
