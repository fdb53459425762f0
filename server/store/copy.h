/* Copying one store to another, of either kind: for backups, and for moving to PostgreSQL. */
#ifndef SERVER_STORE_COPY_H
#define SERVER_STORE_COPY_H

#include "server/store/store.h"

/* Copies every dataset and job as of one moment, all or nothing, keeping versions. Daemons may be
 * using `from`, which is only read. `to` must be new or empty. Counts the datasets. */
store_code store_copy(const char *from, const char *to, size_t *datasets, store_error *error);

/* `locusd copy FROM TO`, where argv[0] is "copy". Returns the exit status. */
int store_copy_command(int argc, char **argv);

#endif
