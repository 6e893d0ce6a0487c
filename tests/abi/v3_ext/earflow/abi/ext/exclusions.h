/* Offered by a type: which of its parameters cannot stand together. If one of two comes from
 * further outside, as a value on the command line does, the host leaves out the other. Where both
 * come from one place, the node gets both, and should refuse them. */
#ifndef EARFLOW_ABI_EXT_EXCLUSIONS_H
#define EARFLOW_ABI_EXT_EXCLUSIONS_H

#include "../context.h"

#define EARFLOW_EXT_EXCLUSIONS "earflow.exclusions"

/* `parameter` has no effect beside `other`. */
typedef struct earflow_exclusion {
  uint32_t size;
  const char* parameter;
  const char* other;
  /* NULL, or the one choice of `other` with which it has an effect. With such a word, `other` is
   * never the one that is left out. */
  const char* unless;
} earflow_exclusion;

typedef struct earflow_node_exclusions {
  uint32_t size;
  const earflow_exclusion* const* list; /* Ends with NULL. */
} earflow_node_exclusions;

#endif
