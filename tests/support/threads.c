#include "tests/support/threads.h"

#include "core/base/runtime.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct {
    pthread_t thread;
    void (*task)(void *, size_t);
    void *argument;
    size_t index;
} share;

static void *run_share(void *argument) {
    share *mine = argument;
    mine->task(mine->argument, mine->index);
    return NULL;
}

static void parallel_for(void *context, size_t count, void (*task)(void *, size_t),
                         void *argument) {
    (void)context;
    share shares[RUNTIME_MAX_WORKERS];
    for (size_t i = 1; i < count; i++) {
        shares[i] = (share){.task = task, .argument = argument, .index = i};
        if (pthread_create(&shares[i].thread, NULL, run_share, &shares[i]))
            abort();
    }
    task(argument, 0);
    for (size_t i = 1; i < count; i++)
        pthread_join(shares[i].thread, NULL);
}

locus_runtime threads_runtime(unsigned threads) {
    return (locus_runtime){.threads = threads, .parallel_for = parallel_for};
}

static bool count_down(void *context) {
    long *polls_left = context;
    return --*polls_left < 0;
}

locus_runtime stopping_runtime(long *polls_left) {
    return (locus_runtime){.context = polls_left, .should_stop = count_down};
}
