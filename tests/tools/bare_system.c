/* As LD_AUDIT, this hides the system's copies of the libraries that earflow needs and a plain
 * desktop may lack. */
#define _GNU_SOURCE
#include <link.h>
#include <string.h>

unsigned int la_version(unsigned int version) { return version; }

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
char* la_objsearch(const char* name, uintptr_t* cookie, unsigned int origin) {
  static const char* const hidden[] = {"libfmt",  "libhwy",  "libyaml-cpp", "libtbb", "libsoxr",
                                       "libgomp", "libhdf5", "libcurl",     "libsz"};
  (void)cookie;
  for (size_t i = 0; origin != LA_SER_ORIG && i < sizeof hidden / sizeof *hidden; ++i) {
    if (strstr(name, hidden[i]) != NULL) return NULL;
  }
  return (char*)name;
}
