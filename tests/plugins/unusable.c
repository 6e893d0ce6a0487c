/* Built twice: without the entry symbol, and for an ABI that is yet to come. */
#include <earflow/node.h>

#ifdef FROM_THE_FUTURE
const earflow_plugin* earflow_plugin_entry(void) {
  static const earflow_plugin plugin = {sizeof plugin, EARFLOW_ABI_VERSION + 1, 0};
  return &plugin;
}
#endif
