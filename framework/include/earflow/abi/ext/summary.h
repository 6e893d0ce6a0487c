/* Offered by a type with outputs that stand for the whole input: summaries. A summary has the rate
 * 0 and just one frame. In `process`, its buffer has no frames.
 *
 * A type that has `process` needs nothing to take a summary. It gets it as a constant signal at the
 * rate of its other inputs. If it has no other, it is called once, for one frame at the graph's
 * rate, and its outputs are summaries too. */
#ifndef EARFLOW_ABI_EXT_SUMMARY_H
#define EARFLOW_ABI_EXT_SUMMARY_H

#include "../block.h"

#define EARFLOW_EXT_SUMMARY "earflow.summary"

typedef struct earflow_node_summary {
  uint32_t size;
  /* [audio, between blocks] Writes the summaries of the input so far, which must leave out the
   * frames before time 0 and from `input_length` on. It is called for a channel as `process` is, at
   * any time and as often as the host likes, and last after the end of the input. The block has no
   * inputs, one frame in each summary, and none in the other outputs. */
  void (*summarise)(void* instance, const earflow_block* block);
} earflow_node_summary;

#endif
