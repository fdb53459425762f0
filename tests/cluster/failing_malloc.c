/* A library to preload, which fails one chosen allocation in the process, whoever makes it.
 *
 * FAILING_MALLOC names a file with one 64-bit counter that the test shares. While it is positive
 * each allocation takes one off, and the allocation that brings it to zero fails. */
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");

static _Atomic int64_t *countdown;

__attribute__((constructor)) static void share_countdown(void) {
    const char *path = getenv("FAILING_MALLOC");
    int file = path ? open(path, O_RDWR) : -1;
    void *shared = mmap(NULL, sizeof *countdown, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (shared == MAP_FAILED)
        abort();
    close(file);
    countdown = shared;
}

static bool must_fail(void) {
    if (!countdown || *countdown <= 0 || atomic_fetch_sub(countdown, 1) != 1)
        return false;
    errno = ENOMEM;
    return true;
}

void *malloc(size_t size) {
    return must_fail() ? NULL : real_malloc(size);
}

void *calloc(size_t count, size_t size) {
    return must_fail() ? NULL : real_calloc(count, size);
}

void *realloc(void *block, size_t size) {
    return size && must_fail() ? NULL : real_realloc(block, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return must_fail() ? NULL : real_memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = aligned_alloc(alignment, size);
    return *block ? 0 : ENOMEM;
}
