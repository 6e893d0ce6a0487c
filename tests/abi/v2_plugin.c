/* Uses all that version 2 of the ABI added, through the frozen copy of its headers. */
#include <earflow/node.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  int fails;
} Probe;

static void report(const earflow_context* context, const char* key, double number) {
  context->report_numbers(context, key, &number, 0, NULL);
}

static void* prepare(const earflow_context* context) {
  const char* word = context->value(context, "word")->text;
  if (strchr(word, '!') != NULL) {
    context->error_at(context, "word", (uint32_t)(strchr(word, '!') - word), "no shouting");
    return NULL;
  }
  if (context->value(context, "audio")->given) {
    const earflow_audio* audio = context->read_audio(context, "audio");
    if (audio == NULL) return NULL;
    report(context, "rate", audio->rate);
    report(context, "last", audio->samples[audio->frames * audio->channels - 1]);
  }
  if (context->value(context, "notes")->given) {
    const char* text = context->read_text(context, "notes");
    if (text == NULL) return NULL;
    report(context, "bytes", (double)strlen(text));
  }
  report(context, "last_port", context->input_ports[context->input_count - 1]);
  report(context, "columns", context->value(context, "table")->columns);
  context->explain_not_finite(context, "it was told to fail");
  Probe* probe = malloc(sizeof *probe);
  if (probe != NULL) probe->fails = strcmp(word, "fail") == 0;
  return probe;
}

/* Writes each frame's number, and -1 past the end of the input. */
static const char* process(void* instance, const earflow_block* block) {
  for (uint32_t k = 0; k < block->frames; ++k) {
    const int64_t time = block->time + k;
    const int past = time >= 0 && (uint64_t)time >= block->input_length;
    block->outputs[0]->channels[0][k] = past ? -1 : (float)time;
    if (((Probe*)instance)->fails && time == 5) block->outputs[0]->channels[0][k] = NAN;
  }
  return NULL;
}

#define PARAMETER(...) \
  &(const earflow_parameter) { .size = sizeof(earflow_parameter), __VA_ARGS__ }
#define PORT(...) \
  &(const earflow_port) { .size = sizeof(earflow_port), __VA_ARGS__ }

static const earflow_node_type probe = {
    .size = sizeof probe,
    .flags = EARFLOW_PER_CHANNEL | EARFLOW_REFUSES_LEVELS,
    .name = "v2_probe",
    .inputs =
        (const earflow_port* const[]){PORT(.name = "x"),
                                      PORT(.name = "y", .flags = EARFLOW_PORT_OPTIONAL),
                                      PORT(.name = "z", .flags = EARFLOW_PORT_OPTIONAL), NULL},
    .outputs = (const earflow_port* const[]){PORT(.name = "out"), NULL},
    .parameters =
        (const earflow_parameter* const[]){PARAMETER(.name = "word", .kind = EARFLOW_TEXT),
                                           PARAMETER(.name = "audio", .kind = EARFLOW_FILE),
                                           PARAMETER(.name = "notes", .kind = EARFLOW_FILE),
                                           PARAMETER(.name = "table", .shape = EARFLOW_ROWS), NULL},
    .prepare = prepare,
    .destroy = free,
    .process = process};

const earflow_plugin* earflow_plugin_entry(void) {
  static const earflow_node_type* const types[] = {&probe, NULL};
  static const earflow_plugin plugin = {sizeof plugin, EARFLOW_ABI_VERSION, types};
  return &plugin;
}
