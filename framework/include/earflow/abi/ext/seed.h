/* Offered by a type: it takes a random number for each run.
 *
 * A node must give the same after a reset, since a run may make several passes. So it cannot draw
 * such a number itself. */
#ifndef EARFLOW_ABI_EXT_SEED_H
#define EARFLOW_ABI_EXT_SEED_H

#include <stdint.h>

#define EARFLOW_EXT_SEED "earflow.seed"

typedef struct earflow_node_seed {
  uint32_t size;
  /* [audio, before the first block of a pass] For one channel, with all its parts. `seed` is the
   * same for all the channels and passes of one run, and differs between nodes and between runs. */
  void (*take)(void* instance, uint32_t channel, uint64_t seed);
} earflow_node_seed;

#endif
