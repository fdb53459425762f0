/* The catalog's background threads. One loads the store and then follows it, keeping a replica
 * current and watching for outages; the other compacts logs and gives memory back. */
#ifndef SERVER_DATA_UPKEEP_H
#define SERVER_DATA_UPKEEP_H

#include "server/data/catalog.h"
#include "server/work/log.h"
#include "server/work/memory.h"

typedef struct upkeep upkeep;

typedef enum {
    UPKEEP_LOADING,
    UPKEEP_CURRENT,
    UPKEEP_CUT_OFF, /* it has loaded, and the store is down */
    UPKEEP_FAILED   /* the store cannot be loaded, as the log says */
} upkeep_state;

/* Borrows its arguments. `loaded` is called once, from another thread, when loading has ended
 * either way. NULL on failure. */
upkeep *upkeep_start(catalog *catalog, logger *log, memory_gauge *memory,
                     void (*loaded)(void *context), void *context);
/* Both accept NULL. Between the two, it can still be told of events. */
void upkeep_stop(upkeep *upkeep);
void upkeep_free(upkeep *upkeep);

upkeep_state upkeep_state_now(const upkeep *upkeep);
/* Passes on a notification from the store. */
void upkeep_notify(upkeep *upkeep, store_event event, const char *name);

#endif
