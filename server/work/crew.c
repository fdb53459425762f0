/* The caller posts its loop and starts on it at once, so it never waits for a helper to wake, only
 * for tasks that a helper has begun. A solve posts hundreds of short loops, and waking a thread
 * takes as long as one of them; so both sides spin briefly before they sleep. Helpers stand aside
 * while the callers alone fill the cores. */
#include "server/work/crew.h"

#include "server/work/clock.h"
#include "server/work/list.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

static const double SPIN_MS = 0.1;

typedef struct {
    list_link link;
    void (*task)(void *, size_t);
    void *argument;
    size_t count;
    atomic_size_t next;
    atomic_size_t helpers; /* at work on it; they join under the lock, while it is listed */
} loop;

struct crew {
    pthread_mutex_t lock;
    pthread_cond_t posted, helper_left;
    list loops;
    size_t helping;
    atomic_size_t posts; /* so far */
    bool closing;
    unsigned threads, started;
    pthread_t helpers[];
};

/* Whether the counter left `value` in time. Yielding lets a thread that shares this core go on. */
static bool spin_while(const atomic_size_t *counter, size_t value, double until) {
    while (*counter == value) {
        if (clock_ms() > until)
            return false;
        sched_yield();
    }
    return true;
}

static void take_tasks(loop *loop) {
    for (size_t i; (i = loop->next++) < loop->count;)
        loop->task(loop->argument, i);
}

static loop *loop_to_join(crew *crew) {
    if (crew->loops.count + crew->helping >= crew->threads)
        return NULL;
    LIST_EACH(link, &crew->loops) {
        loop *open = LIST_ITEM(link, loop, link);
        if (open->next < open->count)
            return open;
    }
    return NULL;
}

/* This and the next are entered and left with the lock held. */
static void join(crew *crew, loop *loop) {
    loop->helpers++;
    crew->helping++;
    pthread_mutex_unlock(&crew->lock);
    take_tasks(loop);
    pthread_mutex_lock(&crew->lock);
    crew->helping--;
    loop->helpers--;
    pthread_cond_broadcast(&crew->helper_left);
}

static void await_post(crew *crew) {
    size_t seen = crew->posts;
    if (crew->loops.count < crew->threads) {
        pthread_mutex_unlock(&crew->lock);
        spin_while(&crew->posts, seen, clock_ms() + SPIN_MS);
        pthread_mutex_lock(&crew->lock);
    }
    while (crew->posts == seen && !crew->closing)
        pthread_cond_wait(&crew->posted, &crew->lock);
}

static void *help(void *argument) {
    crew *crew = argument;
    pthread_mutex_lock(&crew->lock);
    while (!crew->closing) {
        loop *open = loop_to_join(crew);
        if (open)
            join(crew, open);
        else
            await_post(crew);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

static void await_helpers(crew *crew, loop *loop) {
    double until = clock_ms() + SPIN_MS;
    for (size_t left; (left = loop->helpers);) {
        if (spin_while(&loop->helpers, left, until))
            continue;
        pthread_mutex_lock(&crew->lock);
        while (loop->helpers)
            pthread_cond_wait(&crew->helper_left, &crew->lock);
        pthread_mutex_unlock(&crew->lock);
    }
}

void crew_for(crew *crew, size_t count, void (*task)(void *, size_t), void *argument) {
    loop mine = {.task = task, .argument = argument, .count = count};
    pthread_mutex_lock(&crew->lock);
    list_append(&crew->loops, &mine.link);
    bool room = crew->loops.count < crew->threads;
    crew->posts += room;
    pthread_mutex_unlock(&crew->lock);
    if (room)
        pthread_cond_broadcast(&crew->posted);
    take_tasks(&mine);
    pthread_mutex_lock(&crew->lock);
    list_remove(&crew->loops, &mine.link);
    pthread_mutex_unlock(&crew->lock);
    await_helpers(crew, &mine);
}

crew *crew_new(unsigned threads) {
    crew *made = calloc(1, sizeof *made + threads * sizeof *made->helpers);
    if (!made)
        return NULL;
    made->threads = threads;
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->posted, NULL);
    pthread_cond_init(&made->helper_left, NULL);
    for (; made->started + 1 < threads; made->started++) {
        if (pthread_create(&made->helpers[made->started], NULL, help, made)) {
            crew_free(made);
            return NULL;
        }
    }
    return made;
}

void crew_free(crew *crew) {
    if (!crew)
        return;
    pthread_mutex_lock(&crew->lock);
    crew->closing = true;
    pthread_cond_broadcast(&crew->posted);
    pthread_mutex_unlock(&crew->lock);
    for (unsigned i = 0; i < crew->started; i++)
        pthread_join(crew->helpers[i], NULL);
    pthread_cond_destroy(&crew->posted);
    pthread_cond_destroy(&crew->helper_left);
    pthread_mutex_destroy(&crew->lock);
    free(crew);
}
