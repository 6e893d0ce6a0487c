/* Built against the frozen headers of version 3 with its extensions. It must never be edited. */
#include <earflow/node.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Adds up all that it has had, times a gain. */
typedef struct {
  float gain;
  float total;
} Probe;

static double number(const earflow_context* context, const char* name) {
  const earflow_value* value = context->value(context, name);
  return value->count > 0 ? value->numbers[0] : 0;
}

static void* prepare(const earflow_context* context) {
  FILE* log = fopen(context->value(context, "log")->text, "a");
  if (log != NULL) {
    (void)fputc('.', log);
    (void)fclose(log);
  }
  if (context->value(context, "left")->given && context->value(context, "right")->given) {
    context->error(context, "left", "give left or right");
    return NULL;
  }
  const earflow_host_meaning* host = context->extension(context, EARFLOW_EXT_MEANING);
  earflow_meaning meaning = *host->of_input(context, 0);
  meaning.kind = EARFLOW_PLAIN_VALUES;
  meaning.unit = "probes";
  host->set(context, 0, &meaning);
  return calloc(1, sizeof(Probe));
}

static void reset(void* node) { ((Probe*)node)->total = 0; }

static void clear(void* node, uint32_t channel) {
  (void)channel;
  reset(node);
}

static void* design(const void* node, const earflow_context* context) {
  (void)node;
  const earflow_host_tail* tail = context->extension(context, EARFLOW_EXT_TAIL);
  tail->set(context, 0, (uint64_t)number(context, "ring"));
  float* gain = malloc(sizeof *gain);
  if (gain != NULL) *gain = (float)number(context, "gain");
  return gain;
}

static void apply(void* node, uint32_t channel, const void* settings, uint32_t ramp_frames) {
  (void)channel;
  (void)ramp_frames;
  ((Probe*)node)->gain = *(const float*)settings;
}

static const char* process(void* node, const earflow_block* block) {
  Probe* probe = node;
  const earflow_buffer* input = block->inputs[0];
  for (uint32_t k = 0; k < block->frames * input->bands; ++k) {
    probe->total += input->channels[0][k];
    for (uint32_t c = 0; c < input->channel_count; ++c)
      block->outputs[0]->channels[c][k] = probe->gain * probe->total;
  }
  return NULL;
}

static void* make_copy(const void* original) {
  (void)original;
  return calloc(1, sizeof(Probe));
}

static uint64_t copy_bytes(const void* original) {
  (void)original;
  return sizeof(Probe);
}

static void finish(void* node, const earflow_context* context, const uint64_t* lengths) {
  char text[64];
  (void)snprintf(text, sizeof text, "%d frames came to %g", (int)lengths[0], ((Probe*)node)->total);
  if (number(context, "tell") == 1) context->warn(context, NULL, text);
  if (number(context, "tell") == 2) context->error(context, NULL, text);
}

static const void* extension(const earflow_node_type* type, const char* id) {
  static const earflow_node_copy copying = {sizeof copying, make_copy, copy_bytes};
  static const earflow_node_clear clearing = {sizeof clearing, clear};
  static const earflow_node_end ending = {sizeof ending, finish};
  static const earflow_exclusion rule = {sizeof rule, "left", "right", NULL};
  static const earflow_exclusion* const rules[] = {&rule, NULL};
  static const earflow_node_exclusions exclusions = {sizeof exclusions, rules};
  (void)type;
  if (strcmp(id, EARFLOW_EXT_COPY) == 0) return &copying;
  if (strcmp(id, EARFLOW_EXT_CLEAR) == 0) return &clearing;
  if (strcmp(id, EARFLOW_EXT_END) == 0) return &ending;
  return strcmp(id, EARFLOW_EXT_EXCLUSIONS) == 0 ? &exclusions : NULL;
}

#define PARAMETER(...) \
  &(const earflow_parameter) { .size = sizeof(earflow_parameter), __VA_ARGS__ }
#define PORT(...) \
  &(const earflow_port) { .size = sizeof(earflow_port), __VA_ARGS__ }

static const earflow_node_type probe = {
    .size = sizeof probe,
    .name = "ext_probe",
    .help = "Adds up its first channel.",
    .inputs = (const earflow_port* const[]){PORT(.name = "in"), NULL},
    .outputs = (const earflow_port* const[]){PORT(.name = "out"), NULL},
    .parameters =
        (const earflow_parameter* const[]){
            PARAMETER(.name = "gain", .help = "A factor.", .default_value = "1",
                      .flags = EARFLOW_LIVE),
            PARAMETER(.name = "ring", .help = "Its tail.", .flags = EARFLOW_LIVE),
            PARAMETER(.name = "log", .help = "Gets a dot for each design.", .kind = EARFLOW_TEXT),
            PARAMETER(.name = "tell", .help = "1 warns at the end, and 2 fails."),
            PARAMETER(.name = "left", .help = "Excludes right."),
            PARAMETER(.name = "right", .help = "Excludes left."), NULL},
    .prepare = prepare,
    .destroy = free,
    .reset = reset,
    .process = process,
    .design = design,
    .apply = apply,
    .release = free,
    .extension = extension};

const earflow_plugin* earflow_plugin_entry(void) {
  static const earflow_node_type* const types[] = {&probe, NULL};
  static const earflow_plugin plugin = {sizeof plugin, EARFLOW_ABI_VERSION, types};
  return &plugin;
}
