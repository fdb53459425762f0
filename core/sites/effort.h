/* The time and memory that one search for sites may spend. Once either runs out the effort is
 * spent for good: each step then returns false, and the search answers with what it has. */
#ifndef CORE_SITES_EFFORT_H
#define CORE_SITES_EFFORT_H

#include "core/base/runtime.h"

/* Branching can use any amount of memory, so it has a limit even when the caller sets none. */
#define EFFORT_MOST_BYTES ((size_t)2 << 30)

/* Long loops ask whether to go on once in this many turns. */
enum { EFFORT_STRIDE = 256 };

typedef struct {
    const locus_runtime *runtime;
    size_t held; /* bytes in the zones and in every live matrix */
    bool stopped, out_of_memory;
} effort;

static inline bool effort_spent(const effort *work) {
    return work->stopped || work->out_of_memory;
}

/* Passes on whether an allocation succeeded, and remembers if it did not. */
static inline bool effort_got(effort *work, bool allocated) {
    work->out_of_memory |= !allocated;
    return allocated;
}

/* Whether there is still time, and room for `bytes` more than is held. */
static inline bool effort_allows(effort *work, size_t bytes) {
    bytes += work->held;
    work->out_of_memory |= work->runtime->memory_limit ? !runtime_affords(work->runtime, bytes)
                                                       : bytes > EFFORT_MOST_BYTES;
    work->stopped = work->stopped || runtime_stopped(work->runtime);
    return !effort_spent(work);
}

/* The same for one turn of a long loop. */
static inline bool effort_allows_turn(effort *work, size_t turn, size_t bytes) {
    return turn % EFFORT_STRIDE != EFFORT_STRIDE - 1 || effort_allows(work, bytes);
}

#endif
