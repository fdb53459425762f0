/* The datasets in memory, kept in step with the store. Any thread may call these.
 *
 * Readers take a snapshot and go their way. Writers to one dataset take turns, and whoever has the
 * turn commits all the writes that are waiting, with one call to the store. */
#ifndef SERVER_DATA_CATALOG_H
#define SERVER_DATA_CATALOG_H

#include "server/data/draft.h"

typedef struct catalog catalog;

/* `changed` is called, on any thread, after a dataset gets a new version or goes. It borrows the
 * store. NULL without memory. */
catalog *catalog_new(store *store, void (*changed)(void *context), void *context);
void catalog_free(catalog *catalog);
store *catalog_store(const catalog *catalog);

/* The caller releases each snapshot. These two never wait, and give what is in memory or NULL;
 * on a shared store, that may be behind. */
snapshot *catalog_peek(catalog *catalog, const char *name);
/* The first by name after `previous`, which it releases; begin with NULL. */
snapshot *catalog_next(catalog *catalog, snapshot *previous);

/* A version no older than any write that was acknowledged, by any replica, before this call. */
snapshot *catalog_read(catalog *catalog, const char *name, fault *fault);
/* Brings one dataset, or all, up to date with the store. */
bool catalog_refresh(catalog *catalog, const char *name, fault *fault);
bool catalog_refresh_all(catalog *catalog, fault *fault);

typedef struct {
    const char *name;
    const char *if_match, *if_none_match; /* or NULL */
    bool creates;                         /* the dataset, if there is none */
    /* Makes the change, on the thread that has the turn. If another replica gets in first, it is
     * called again with a new draft. */
    bool (*apply)(void *context, draft *next, fault *fault);
    void *context;
} edit;

/* The version that the edit made, once it is durable. */
snapshot *catalog_write(catalog *catalog, const edit *edit, fault *fault);
/* Deletes the dataset, once `apply` has had a last look at it. */
bool catalog_delete(catalog *catalog, const edit *edit, fault *fault);

/* Folds into a checkpoint each log that has outgrown its data. */
bool catalog_compact(catalog *catalog, fault *fault);

/* The fault that a store's error stands for. */
void fault_describe_store(fault *fault, store_code code, const store_error *error);
#define fault_from_store(fault, code, error) (fault_describe_store(fault, code, error), false)

#endif
