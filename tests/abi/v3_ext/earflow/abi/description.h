/* How a node type describes its ports and parameters. Checking, help, the schema and controls all
 * come from this. Text is UTF-8, and names are made of letters, digits and underscores. */
#ifndef EARFLOW_ABI_DESCRIPTION_H
#define EARFLOW_ABI_DESCRIPTION_H

#include <stdint.h>

enum {
  EARFLOW_PORT_MANY = 1,    /* The last input only: takes one connection or more. */
  EARFLOW_PORT_OPTIONAL = 2 /* [2] Any input but the first: may be left unconnected. */
};

typedef struct earflow_port {
  uint32_t size;
  uint32_t flags;
  const char* name; /* A single input is called "in", a single output "out". */
  const char* help; /* May be NULL. */
} earflow_port;

/* earflow_parameter.kind */
enum {
  EARFLOW_NUMBER = 0,
  EARFLOW_INTEGER = 1,
  EARFLOW_BOOLEAN = 2,
  EARFLOW_CHOICE = 3,
  EARFLOW_TEXT = 4,
  EARFLOW_FILE = 5 /* Text that the host resolves against the graph file's folder. */
};

/* earflow_parameter.shape; numbers and integers only */
enum {
  EARFLOW_SINGLE = 0,
  EARFLOW_LIST = 1,
  /* One number for all bands, or a list with one for each. The user may also write a curve over
   * frequency, which reaches the node as such a list. To learn the bands' centres for that, the
   * host first prepares the node once with a single number. */
  EARFLOW_PER_BAND = 2,
  EARFLOW_ROWS = 3 /* [2] A list of lists, all of one length. */
};

/* earflow_parameter.flags */
enum {
  EARFLOW_LIVE = 1,    /* Can change while running: see earflow_node_type.design. */
  EARFLOW_REQUIRED = 2 /* The graph must give it. */
};

typedef struct earflow_parameter {
  uint32_t size;
  uint32_t kind;
  uint32_t shape;
  uint32_t flags;
  const char* name;
  const char* help;
  const char* unit;           /* May be NULL. */
  const char* default_value;  /* In YAML. With NULL, a value that is not given is empty. */
  const char* const* choices; /* Ends with NULL. For a number: words that may stand in for it. */
  double minimum, maximum;    /* Inclusive, and may be infinite. Both 0: no limits. */
  double control_minimum, control_maximum; /* What a slider spans. Both 0: the limits. */
  /* For EARFLOW_PER_BAND: the centres of fixed bands. With none, those of the first output or,
   * where that has none either, of the first input. */
  const double* frequencies;
  uint32_t frequency_count;
} earflow_parameter;

#endif
