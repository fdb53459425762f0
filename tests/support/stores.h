/* Scratch stores, a private PostgreSQL server, and a log of text to keep in them. */
#ifndef TESTS_SUPPORT_STORES_H
#define TESTS_SUPPORT_STORES_H

#include "server/store/store.h"

#include <check.h>

/* Unchecked fixtures: a scratch folder for the whole case, with or without a server in it. */
void stores_setup(void);
void stores_setup_with_postgres(void);
void stores_teardown(void);

typedef struct {
    char text[256];
} location;

/* Each is new and empty. */
location new_sqlite_location(void);
location new_postgres_location(void);
store *must_open(const char *where);
/* Runs SQL behind the store's back. */
void tamper(const char *where, const char *script);

extern store_error last_error;

#define ASSERT_STORE(call, expected)                                                      \
    do {                                                                                  \
        store_code code_ = (call);                                                        \
        ck_assert_msg(code_ == (expected), "%s gave %d, last error \"%s\"", #call, code_, \
                      last_error.message);                                                \
    } while (0)
#define ASSERT_OK(call) ASSERT_STORE(call, STORE_OK)

store_head head_named(const char *name);
store_bytes text_bytes(const char *text);
store_code append_text(store *self, store_head *head, const char *text);

/* An entry of `count` pieces of 1 MiB, each filled with one letter: a, b, c... */
typedef struct {
    size_t count;
    bool gives_up; /* instead of ending */
} bulk;

store_entry bulk_entry(bulk *pieces);

/* What a copy at *head lacks, as "!1:first 2:second+more", where ! marks a restart and + a further
 * piece. A long piece shows its first byte only. Valid until the next call. */
const char *read_text(store *self, store_head *head);
const char *read_all_text(store *self, const char *name);
/* Reads a whole dataset and gives only the outcome. */
store_code read_outcome(store *self, const char *name);

#endif
