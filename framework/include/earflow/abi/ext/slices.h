/* Offered by the host: threads share one channel by its bands. */
#ifndef EARFLOW_ABI_EXT_SLICES_H
#define EARFLOW_ABI_EXT_SLICES_H

#include "../context.h"

#define EARFLOW_EXT_SLICES "earflow.slices"

/* A slice is some neighbouring bands of a signal. With threads to spare, the host prepares a node
 * once more for each slice, and runs those instances in place of the whole one. A chain of them
 * starts at a node that has called `offer`, and goes on through those that have called
 * `treat_apart`. Each band must get the same samples as from the whole node, and the timing must be
 * the same. Slices may overlap.
 *
 * Both functions are for `prepare` only. A type with `summary`, `end` or `whole` is never sliced.
 */
typedef struct earflow_host_slices {
  uint32_t size;
  /* For a node that makes bands out of inputs that have one. Pass the range of all its bands. If
   * this instance is for a slice, the host narrows the range, and the outputs must have just that.
   */
  void (*offer)(const earflow_context*, uint32_t* first, uint32_t* count);
  /* For a node that makes each band out of that band of its inputs, or out of an input's only one.
   * It gets narrower inputs, and its own part of each per-band list. So a band's samples must not
   * depend on its number. */
  void (*treat_apart)(const earflow_context*);
} earflow_host_slices;

#endif
