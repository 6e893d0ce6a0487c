/* Preloaded into a program, this counts the allocations and mutex locks made inside JACK's process
 * callback after its first call, or where the program calls `probe_watch`. It writes the counts to
 * standard error at exit. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <jack/jack.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

static __thread int watched __attribute__((tls_model("initial-exec")));
static long callbacks, allocations, locks;
static JackProcessCallback inner;

static void note(long* count) {
  if (watched) ++*count;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
void* malloc(size_t size) { return note(&allocations), __libc_malloc(size); }
void* calloc(size_t count, size_t size) { return note(&allocations), __libc_calloc(count, size); }
void* realloc(void* old, size_t size) { return note(&allocations), __libc_realloc(old, size); }
void* aligned_alloc(size_t to, size_t size) {
  return note(&allocations), __libc_memalign(to, size);
}
void free(void* old) {
  if (old != NULL) note(&allocations);
  __libc_free(old);
}

int pthread_mutex_lock(pthread_mutex_t* mutex) {
  static int (*real)(pthread_mutex_t*);
  if (real == NULL) *(void**)&real = dlsym(RTLD_NEXT, "pthread_mutex_lock");
  note(&locks);
  return real(mutex);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

void probe_watch(int is_watched) {
  watched = is_watched;
  callbacks += is_watched;
}

static int watch(jack_nframes_t frames, void* argument) {
  watched = callbacks++ > 0;
  const int status = inner(frames, argument);
  watched = 0;
  return status;
}

int jack_set_process_callback(jack_client_t* client, JackProcessCallback process_callback,
                              void* arg) {
  int (*real)(jack_client_t*, JackProcessCallback, void*);
  *(void**)&real = dlsym(RTLD_NEXT, "jack_set_process_callback");
  inner = process_callback;
  return real(client, watch, arg);
}

__attribute__((destructor)) static void tell(void) {
  if (callbacks > 10) fprintf(stderr, "probe: %ld allocations, %ld locks\n", allocations, locks);
}
