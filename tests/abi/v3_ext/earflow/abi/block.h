/* The samples of one `process` call. Nothing here may be kept after the call. */
#ifndef EARFLOW_ABI_BLOCK_H
#define EARFLOW_ABI_BLOCK_H

#include <stdint.h>

/* Each channel is one contiguous matrix: band b of frame f is at [f * bands + b]. No alignment is
 * promised. Inputs must not be written, and never overlap outputs. */
typedef struct earflow_buffer {
  uint32_t size;
  uint32_t channel_count; /* 1 for an EARFLOW_PER_CHANNEL node, but see take_all_channels. */
  uint32_t bands;
  /* The block's `frames`, all of which an output must get, unless the node changes the rate.
   * Then an output's `frames` arrives as the room there is, and the node sets it to what it wrote.
   * After n frames in all, it must have written at least floor(n * ratio) - lag, and at most
   * ceil(n * ratio), where ratio is the output's rate over the input's. */
  uint32_t frames;
  float* const* channels;
} earflow_buffer;

/* The host's file, device or memory. Its functions are [audio], and move one channel's matrix for
 * the whole block. */
typedef struct earflow_endpoint earflow_endpoint;
struct earflow_endpoint {
  uint32_t size;
  void* host;
  void (*read)(const earflow_endpoint*, uint32_t channel, float* samples);        /* Sources. */
  void (*write)(const earflow_endpoint*, uint32_t channel, const float* samples); /* Sinks. */
};

typedef struct earflow_block {
  uint32_t size;
  uint32_t frames;  /* From 1 to max_frames, and free to differ from call to call. */
  uint32_t channel; /* Whose turn it is, for an EARFLOW_PER_CHANNEL node. Otherwise 0. */
  uint32_t input_count;
  uint32_t output_count;
  const earflow_buffer* const* inputs; /* In the order of earflow_context.inputs. */
  earflow_buffer* const* outputs;      /* One for each port, connected or not. */
  const earflow_endpoint* endpoint;    /* NULL unless the node is a source or a sink. */
  uint32_t part;                       /* From 0 to parts - 1. */
  uint32_t parts;                      /* 1 unless the node has called the context's `set_parts`. */

  /* [2] The number of the block's first frame, where frame 0 belongs to the start of the graph's
   * input. It is negative at first where nodes before this one have latency. A node that changes
   * the rate or lags always starts at 0. */
  int64_t time;
  /* [2] The number of the frame at which the longest input ends. A node is called past that, so
   * that latency comes out. Until a block reaches the end, this may be any later number. */
  uint64_t input_length;
} earflow_block;

#endif
