/* What a host opens. It needs only the C library, and loads the runtime after the libraries that
 * this and the nodes need. The system's own come first, so that the bundle's copies stand in only
 * where one is missing, and never hide a newer one from the host. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <lv2/core/lv2.h>
#include <stdio.h>
#include <string.h>

#include "../bundle/layout.h"

/* Returns `path`, which has room for PATH_MAX bytes. It is empty if the bundle cannot be found. */
static const char* in_bundle(char* path, const char* folder, const char* name) {
  static const char in_this_library = 0;
  Dl_info self;
  const char* end = dladdr(&in_this_library, &self) != 0 ? strrchr(self.dli_fname, '/') : NULL;
  if (end == NULL || snprintf(path, PATH_MAX, "%.*s/%s%s", (int)(end - self.dli_fname),
                              self.dli_fname, folder, name) >= PATH_MAX)
    path[0] = '\0';
  return path;
}

static void load_libraries(void) {
  char path[PATH_MAX];
  char name[NAME_MAX + 2];
  FILE* order = fopen(in_bundle(path, "", BUNDLE_LIBRARY_ORDER), "re");
  if (order == NULL) return;
  while (fgets(name, sizeof name, order) != NULL) {
    name[strcspn(name, "\n")] = '\0';
    if (dlopen(name, RTLD_LAZY | RTLD_LOCAL) == NULL)
      dlopen(in_bundle(path, BUNDLE_LIBRARIES, name), RTLD_LAZY | RTLD_LOCAL);
  }
  fclose(order);
}

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  char path[PATH_MAX];
  LV2_Descriptor_Function describe = NULL;
  if (index > 0) return NULL;
  load_libraries();
  /* Like earflow's plugins, it is never closed. */
  void* runtime = dlopen(in_bundle(path, "", BUNDLE_RUNTIME), RTLD_NOW | RTLD_LOCAL);
  if (runtime != NULL) *(void**)&describe = dlsym(runtime, "earflow_lv2_descriptor");
  if (describe != NULL) return describe(index);
  fprintf(stderr, "earflow: %s\n", dlerror());
  return NULL;
}
