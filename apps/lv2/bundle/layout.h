/* Where things are in a bundle. Its lib/ and share/ are laid out as an installed earflow's are, so
 * the runtime finds the shipped nodes and graphs in the usual way. */
#ifndef EARFLOW_LV2_LAYOUT_H
#define EARFLOW_LV2_LAYOUT_H

#define BUNDLE_LOADER "plugin.so"
#define BUNDLE_PORTS "plugin.ttl"
#define BUNDLE_SHAPE "plugin.yaml"
#define BUNDLE_GRAPH "graph.yaml"
#define BUNDLE_FILES "files/"
#define BUNDLE_RUNTIME "lib/runtime.so"
#define BUNDLE_NODES "lib/earflow/"
#define BUNDLE_LIBRARIES "lib/system/"
/* Their names, one in a line, each after those that it needs. */
#define BUNDLE_LIBRARY_ORDER BUNDLE_LIBRARIES "order.txt"
#define BUNDLE_DATA "share/earflow/"

#endif
