/* Uses all that version 3 of the ABI added, through the frozen copy of its headers. */
#include <earflow/node.h>
#include <string.h>

static int instance; /* The node has no state. */

static void report(const earflow_context* context, const char* key, double number) {
  context->report_numbers(context, key, &number, 0, NULL);
}

static void* prepare(const earflow_context* context) {
  const double bytes = context->value(context, "scratch")->numbers[0];
  for (int again = 0; again < 2; ++again) {
    if (!context->reserve_scratch(context, "scratch", (uint64_t)bytes)) return NULL;
  }
  if (context->value(context, "list")->given) {
    const char* path = context->read_text(context, "list");
    const char* text = path != NULL ? context->read_text_file(context, "list", path) : NULL;
    if (text == NULL) return NULL;
    report(context, "bytes", (double)strlen(text));
  }
  report(context, "mask", context->input_channel_masks[0]);
  context->take_all_channels(context);
  const earflow_timing timing = {.size = sizeof timing, .rounding = EARFLOW_RESTORES_LENGTH};
  context->set_timing(context, 0, &timing);
  return &instance;
}

static void destroy(void* node) { (void)node; }

static const char* process(void* node, const earflow_block* block) {
  (void)node;
  const earflow_buffer* input = block->inputs[0];
  const float* from = input->channels[input->channel_count - 1 - block->channel];
  for (uint32_t k = 0; k < block->frames * input->bands; ++k)
    block->outputs[0]->channels[0][k] = from[k];
  return NULL;
}

#define PARAMETER(...) \
  &(const earflow_parameter) { .size = sizeof(earflow_parameter), __VA_ARGS__ }
#define PORT(...) \
  &(const earflow_port) { .size = sizeof(earflow_port), __VA_ARGS__ }

static const earflow_node_type probe = {
    .size = sizeof probe,
    .flags = EARFLOW_PER_CHANNEL,
    .name = "v3_probe",
    .help = "Reverses the order of the channels.",
    .inputs = (const earflow_port* const[]){PORT(.name = "in"), NULL},
    .outputs = (const earflow_port* const[]){PORT(.name = "out"), NULL},
    .parameters =
        (const earflow_parameter* const[]){
            PARAMETER(.name = "scratch", .help = "Bytes to reserve.", .default_value = "0"),
            PARAMETER(.name = "list", .help = "A file that names a file.", .kind = EARFLOW_FILE),
            NULL},
    .prepare = prepare,
    .destroy = destroy,
    .process = process};

const earflow_plugin* earflow_plugin_entry(void) {
  static const earflow_node_type* const types[] = {&probe, NULL};
  static const earflow_plugin plugin = {sizeof plugin, EARFLOW_ABI_VERSION, types};
  return &plugin;
}
