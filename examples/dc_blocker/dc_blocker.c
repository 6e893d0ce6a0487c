/* A node in plain C99: y[k] = x[k] - x[k-1] + r y[k-1]. */
#include <earflow/node.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double r;
  uint32_t channels;
  double state[]; /* For each channel: r y[k-1] - x[k-1]. */
} Blocker;

static void* prepare(const earflow_context* context) {
  const earflow_format* input = context->inputs[0];
  if (input->bands != 1) {
    context->error(context, NULL, "it needs plain audio, with one band");
    return NULL;
  }
  Blocker* blocker = calloc(1, sizeof(Blocker) + input->channels * sizeof(double));
  if (blocker == NULL) return NULL;
  blocker->r = 1 - 6.283185307 * context->value(context, "hz")->numbers[0] / input->rate;
  blocker->channels = input->channels;
  return blocker;
}

static void reset(void* instance) {
  Blocker* blocker = instance;
  memset(blocker->state, 0, blocker->channels * sizeof(double));
}

static const char* process(void* instance, const earflow_block* block) {
  Blocker* blocker = instance;
  const float* x = block->inputs[0]->channels[0];
  float* y = block->outputs[0]->channels[0];
  double state = blocker->state[block->channel];
  for (uint32_t k = 0; k < block->frames; ++k) {
    y[k] = (float)(x[k] + state);
    state = blocker->r * y[k] - x[k];
  }
  blocker->state[block->channel] = state;
  return NULL;
}

static const earflow_port in = {.size = sizeof in, .name = "in"};
static const earflow_port out = {.size = sizeof out, .name = "out"};
static const earflow_parameter hz = {.size = sizeof hz,
                                     .name = "hz",
                                     .help = "The corner frequency.",
                                     .unit = "Hz",
                                     .default_value = "10",
                                     .minimum = 0.1,
                                     .maximum = 100};

static const earflow_node_type dc_blocker = {
    .size = sizeof dc_blocker,
    .flags = EARFLOW_PER_CHANNEL | EARFLOW_REFUSES_LEVELS,
    .name = "dc_blocker",
    .help = "Removes a constant offset.",
    .inputs = (const earflow_port* const[]){&in, NULL},
    .outputs = (const earflow_port* const[]){&out, NULL},
    .parameters = (const earflow_parameter* const[]){&hz, NULL},
    .prepare = prepare,
    .destroy = free,
    .reset = reset,
    .process = process};

const earflow_plugin* earflow_plugin_entry(void) {
  static const earflow_node_type* const types[] = {&dc_blocker, NULL};
  static const earflow_plugin plugin = {sizeof plugin, EARFLOW_ABI_VERSION, types};
  return &plugin;
}
