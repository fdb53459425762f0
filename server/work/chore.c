#include "server/work/chore.h"

#include "server/work/clock.h"

#include <math.h>

static void rest(chore *chore) {
    double until = clock_ms() + chore->period_ms;
    struct timespec moment = {(time_t)(until / 1e3), (long)(fmod(until, 1e3) * 1e6)};
    pthread_mutex_lock(&chore->lock);
    int timed_out = 0;
    while (!chore->woken && !chore->stopping && !timed_out)
        timed_out = pthread_cond_timedwait(&chore->signal, &chore->lock, &moment);
    chore->woken = false;
    pthread_mutex_unlock(&chore->lock);
}

static void *go_round(void *argument) {
    chore *chore = argument;
    while (!chore->stopping) {
        chore->round(chore->context);
        rest(chore);
    }
    return NULL;
}

bool chore_start(chore *chore, void (*round)(void *context), void *context, double period_ms) {
    chore->round = round;
    chore->context = context;
    chore->period_ms = period_ms;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&chore->signal, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&chore->lock, NULL);
    chore->started = true;
    if (pthread_create(&chore->thread, NULL, go_round, chore))
        chore->started = false;
    return chore->started;
}

static void raise_flag(chore *chore, atomic_bool *flag) {
    pthread_mutex_lock(&chore->lock);
    *flag = true;
    pthread_cond_signal(&chore->signal);
    pthread_mutex_unlock(&chore->lock);
}

void chore_wake(chore *chore) {
    if (chore->started && !chore->woken)
        raise_flag(chore, &chore->woken);
}

void chore_stop(chore *chore) {
    if (!chore->started || chore->stopping)
        return;
    raise_flag(chore, &chore->stopping);
    pthread_join(chore->thread, NULL);
}
