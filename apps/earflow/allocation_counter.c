/* Preloaded into the children of `earflow check-plugin`, this counts each thread's heap calls. */
#include <errno.h>
#include <stddef.h>

void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

static __thread long count __attribute__((tls_model("initial-exec")));

long earflow_allocation_count(void) { return count; }

void* malloc(size_t size) { return ++count, __libc_malloc(size); }
void* calloc(size_t number, size_t size) { return ++count, __libc_calloc(number, size); }
void* realloc(void* old, size_t size) { return ++count, __libc_realloc(old, size); }
void* memalign(size_t to, size_t size) { return ++count, __libc_memalign(to, size); }
void* aligned_alloc(size_t to, size_t size) { return memalign(to, size); }
int posix_memalign(void** result, size_t to, size_t size) {
  return (*result = memalign(to, size)) != NULL ? 0 : ENOMEM;
}

void free(void* old) {
  count += old != NULL;
  __libc_free(old);
}
