/* A thread that does one thing in the background, from time to time and whenever it is woken. */
#ifndef SERVER_WORK_CHORE_H
#define SERVER_WORK_CHORE_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Zeroed, it can be woken and stopped, to no effect. */
typedef struct {
    void (*round)(void *context);
    void *context;
    double period_ms;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t signal;
    bool started;
    atomic_bool woken, stopping;
} chore;

/* The first round begins at once. */
bool chore_start(chore *chore, void (*round)(void *context), void *context, double period_ms);
/* From any thread: another round will begin after this call. */
void chore_wake(chore *chore);
/* Waits for the round in progress, which may look at `stopping` to end early. */
void chore_stop(chore *chore);

#endif
