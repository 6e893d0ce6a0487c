/* Built against the frozen headers of ABI version 1 in v1/, and never to be changed: every later
 * earflow must run it. It uses each field of each struct. */
#include <earflow/node.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  float gain, held[2];
  uint32_t phase[2];
} Halver;

static void* prepare_halver(const earflow_context* c) {
  const earflow_value* mode = c->value(c, "mode");
  if (strcmp(mode->text, "refuse") == 0) return c->error(c, "mode", "refused as asked"), NULL;
  if (!c->reserve(c, NULL, sizeof(Halver)) || c->input_count != 1 || c->inputs[0]->channels > 2)
    return NULL;
  static const double centre = 123;
  const earflow_format format = {sizeof format,
                                 c->inputs[0]->channels,
                                 c->inputs[0]->bands,
                                 c->inputs[0]->rate / 2,
                                 &centre,
                                 c->inputs[0]->flags ^ EARFLOW_DECIBELS};
  const earflow_timing timing = {sizeof timing, 1, 3, 0};
  c->set_format(c, 0, &format);
  c->set_timing(c, 0, &timing);
  const double facts[] = {c->max_frames, c->graph_rate, mode->given};
  const uint32_t count = 3;
  c->report_numbers(c, "facts", facts, 1, &count);
  c->report_text(c, "word", "frozen");
  c->warn(c, "gain", "a warning");
  return calloc(1, sizeof(Halver));
}

static void reset_halver(void* instance) { memset(instance, 0, sizeof(Halver)); }

/* Keeps every other frame, one of its own frames late. */
static const char* halve(void* instance, const earflow_block* block) {
  Halver* halver = instance;
  const earflow_buffer* in = block->inputs[0];
  earflow_buffer* out = block->outputs[block->output_count - 1];
  if (in->channel_count != 1 || in->bands != 1 || in->frames != block->frames)
    return "wrong buffer";
  out->frames = 0;
  for (uint32_t k = 0; k < block->frames; ++k) {
    if (halver->phase[block->channel]++ % 2 != 0) continue;
    out->channels[0][out->frames++] = halver->gain * halver->held[block->channel];
    halver->held[block->channel] = in->channels[0][k];
  }
  return NULL;
}

static void* design(const void* instance, const earflow_context* c) {
  const earflow_value* value = c->value(c, "gain");
  float* gain = instance != NULL ? malloc(sizeof *gain) : NULL;
  if (gain != NULL) *gain = (float)value->numbers[value->is_list ? value->count - 1 : 0];
  return gain;
}

static void apply(void* instance, uint32_t channel, const void* settings, uint32_t ramp_frames) {
  if (channel == 0 && ramp_frames == 0) ((Halver*)instance)->gain = *(const float*)settings;
}

static uint64_t length(const void* instance, uint32_t output, uint64_t frames) {
  return instance != NULL && output == 0 ? frames / 2 - 1 : 0;
}

static void* prepare_end(const earflow_context* c) {
  if (c->endpoint_format != NULL) c->set_format(c, 0, c->endpoint_format);
  return malloc(1);
}

static const char* pass(void* instance, const earflow_block* block) {
  const earflow_endpoint* end = block->endpoint;
  (void)instance;
  if (block->input_count == 0) {
    end->read(end, block->channel, block->outputs[0]->channels[0]);
  } else {
    end->write(end, block->channel, block->inputs[0]->channels[0]);
  }
  return NULL;
}

static const earflow_port in = {sizeof in, 0, "in", NULL};
static const earflow_port many = {sizeof many, EARFLOW_PORT_MANY, "in", "Any number."};
static const earflow_port out = {sizeof out, 0, "out", NULL};
static const earflow_port* const ins[] = {&in, NULL};
static const earflow_port* const manys[] = {&many, NULL};
static const earflow_port* const outs[] = {&out, NULL};
static const char* const modes[] = {"work", "refuse", NULL};
static const double centres[] = {123};
static const earflow_parameter gain = {sizeof gain,
                                       EARFLOW_NUMBER,
                                       EARFLOW_PER_BAND,
                                       EARFLOW_LIVE,
                                       "gain",
                                       "A factor.",
                                       "times",
                                       "2",
                                       NULL,
                                       -9,
                                       9,
                                       -3,
                                       3,
                                       centres,
                                       1};
static const earflow_parameter mode = {sizeof mode,
                                       EARFLOW_CHOICE,
                                       EARFLOW_SINGLE,
                                       EARFLOW_REQUIRED,
                                       "mode",
                                       "What to do.",
                                       NULL,
                                       NULL,
                                       modes,
                                       0,
                                       0,
                                       0,
                                       0,
                                       NULL,
                                       0};
static const earflow_parameter* const parameters[] = {&gain, &mode, NULL};

static const earflow_node_type halver = {sizeof halver, EARFLOW_PER_CHANNEL,
                                         "v1_halver",   "Halves the rate.",
                                         manys,         outs,
                                         parameters,    prepare_halver,
                                         free,          reset_halver,
                                         halve,         design,
                                         apply,         free,
                                         length};
static const earflow_node_type source = {sizeof source, EARFLOW_PER_CHANNEL | EARFLOW_SOURCE,
                                         "v1_source",   "In.",
                                         NULL,          outs,
                                         NULL,          prepare_end,
                                         free,          NULL,
                                         pass,          NULL,
                                         NULL,          NULL,
                                         NULL};
static const earflow_node_type sink = {sizeof sink, EARFLOW_PER_CHANNEL | EARFLOW_SINK,
                                       "v1_sink",   "Out.",
                                       ins,         NULL,
                                       NULL,        prepare_end,
                                       free,        NULL,
                                       pass,        NULL,
                                       NULL,        NULL,
                                       NULL};

const earflow_plugin* earflow_plugin_entry(void) {
  static const earflow_node_type* const types[] = {&halver, &source, &sink, NULL};
  static const earflow_plugin plugin = {sizeof plugin, EARFLOW_ABI_VERSION, types};
  return &plugin;
}
