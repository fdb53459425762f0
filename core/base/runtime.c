#include "core/base/runtime.h"

#include <stdatomic.h>

typedef struct {
    runtime_task *task;
    void *argument;
    size_t count;
    atomic_size_t next;
} shared_loop;

const locus_runtime RUNTIME_PLAIN = {0};

unsigned runtime_workers(const locus_runtime *runtime) {
    if (!runtime->parallel_for || runtime->threads < 1)
        return 1;
    return runtime->threads < RUNTIME_MAX_WORKERS ? runtime->threads : RUNTIME_MAX_WORKERS;
}

static void take_indexes(void *argument, size_t worker) {
    shared_loop *loop = argument;
    for (size_t i; (i = atomic_fetch_add(&loop->next, 1)) < loop->count;)
        loop->task(loop->argument, i, (unsigned)worker);
}

void runtime_for(const locus_runtime *runtime, size_t count, runtime_task *task, void *argument) {
    shared_loop loop = {.task = task, .argument = argument, .count = count};
    size_t workers = runtime_workers(runtime);
    if (workers > count)
        workers = count;
    if (workers > 1)
        runtime->parallel_for(runtime->context, workers, take_indexes, &loop);
    else
        take_indexes(&loop, 0);
}
