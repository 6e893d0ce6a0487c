/* Offered by the host: what a signal is, beyond its shape.
 *
 * An output for which the node sets no meaning gets that of the first input, as far as it can still
 * hold: the kind and unit unless one of the two is levels, the channels' labels if the node treats
 * channels apart, and the bands' labels if the bands are the same. */
#ifndef EARFLOW_ABI_EXT_MEANING_H
#define EARFLOW_ABI_EXT_MEANING_H

#include "../context.h"

#define EARFLOW_EXT_MEANING "earflow.meaning"

/* earflow_meaning.kind. It does not count for levels, which have EARFLOW_DECIBELS. */
enum {
  EARFLOW_AMPLITUDES = 0,
  EARFLOW_POWERS = 1,
  EARFLOW_PLAIN_VALUES = 2 /* Such as a mask or a delay, for which dB make no sense. */
};

typedef struct earflow_meaning {
  uint32_t size;
  uint32_t kind;
  const char* unit; /* As in "ms" or "dB SPL". May be NULL. */
  /* Each list ends with NULL, or is NULL. The host drops one that has not just one label for each
   * channel, or for each band. A node that treats channels apart keeps their labels unless it gives
   * others. */
  const char* const* channel_labels;
  const char* const* band_labels;
} earflow_meaning;

typedef struct earflow_host_meaning {
  uint32_t size;
  const earflow_meaning* (*of_input)(const earflow_context*, uint32_t input);
  const earflow_meaning* (*of_endpoint)(const earflow_context*); /* For a source. */
  /* In `prepare` only, after any `set_format` for that output. */
  void (*set)(const earflow_context*, uint32_t output, const earflow_meaning*);
} earflow_host_meaning;

#endif
