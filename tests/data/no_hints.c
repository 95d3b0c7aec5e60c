/* Preloaded, this makes mmap pass over every hint, as a kernel may. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>
#include <sys/mman.h>

void *mmap(void *place, size_t size, int access, int flags, int file, off_t offset) {
    void *(*real)(void *, size_t, int, int, int, off_t) = dlsym(RTLD_NEXT, "mmap");
    return real(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE) ? place : NULL, size, access, flags, file, offset);
}
