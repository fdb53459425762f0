/* Milliseconds on a clock that never steps. */
#ifndef SERVER_WORK_CLOCK_H
#define SERVER_WORK_CLOCK_H

#include <time.h>

static inline double clock_read_ms(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec * 1e-6;
}

static inline double clock_ms(void) {
    return clock_read_ms(CLOCK_MONOTONIC);
}

/* Several times cheaper, and up to a few milliseconds behind. */
static inline double clock_coarse_ms(void) {
    return clock_read_ms(CLOCK_MONOTONIC_COARSE);
}

#endif
