/* Helper threads behind locus_runtime.parallel_for, shared by all solves. */
#ifndef SERVER_WORK_CREW_H
#define SERVER_WORK_CREW_H

#include <stddef.h>

typedef struct crew crew;

/* `threads` counts the caller, so that 1 starts none. NULL on failure. */
crew *crew_new(unsigned threads);
/* No loop may be running. Accepts NULL. */
void crew_free(crew *crew);

/* Calls task(argument, i) for every i < count, here and on any idle helpers. Any number of threads
 * may call it at once, and so may a task. */
void crew_for(crew *crew, size_t count, void (*task)(void *, size_t), void *argument);

#endif
