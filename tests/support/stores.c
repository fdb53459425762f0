#include "tests/support/stores.h"

#include <ftw.h>
#include <libpq-fe.h>
#include <signal.h>
#include <spawn.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PIECE_SIZE = 1 << 20, TEXT_SIZE = 4096 };

store_error last_error;

static char folder[64];
static pid_t server;

static location postgres_uri(const char *schema) {
    location uri;
    snprintf(uri.text, sizeof uri.text,
             "postgresql://locusd@/postgres?host=%s&port=5432&options=-csearch_path%%3D%s", folder,
             schema);
    return uri;
}

void stores_setup(void) {
    snprintf(folder, sizeof folder, "/tmp/locusd-store-XXXXXX");
    ck_assert_ptr_nonnull(mkdtemp(folder));
}

/* It listens only on a socket in the scratch folder, so its port number is nobody else's. */
void stores_setup_with_postgres(void) {
    stores_setup();
    char *command[] = {"tests/cluster/postgres.sh", folder, "5432", "-h", "", "-F", NULL};
    ck_assert_int_eq(posix_spawn(&server, command[0], NULL, NULL, command, environ), 0);
    while (PQping(postgres_uri("public").text) != PQPING_OK) {
        ck_assert_msg(waitpid(server, NULL, WNOHANG) == 0, "PostgreSQL failed: see %s", folder);
        usleep(20000);
    }
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

void stores_teardown(void) {
    if (server) {
        kill(server, SIGQUIT);
        waitpid(server, NULL, 0);
    }
    server = 0;
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static unsigned next_serial(void) {
    static unsigned serial;
    return ++serial;
}

location new_sqlite_location(void) {
    location path;
    snprintf(path.text, sizeof path.text, "%s/%d-%u.db", folder, getpid(), next_serial());
    return path;
}

location new_postgres_location(void) {
    char schema[32], script[64];
    snprintf(schema, sizeof schema, "test_%d_%u", getpid(), next_serial());
    snprintf(script, sizeof script, "CREATE SCHEMA %s", schema);
    location uri = postgres_uri(schema);
    tamper(uri.text, script);
    return uri;
}

store *must_open(const char *where) {
    store *opened;
    ASSERT_OK(store_open(where, &opened, &last_error));
    return opened;
}

void tamper(const char *where, const char *script) {
    if (*where == '/') {
        sqlite3 *db;
        ck_assert_int_eq(sqlite3_open(where, &db), SQLITE_OK);
        int outcome = sqlite3_exec(db, script, NULL, NULL, NULL);
        ck_assert_msg(outcome == SQLITE_OK, "%s", sqlite3_errmsg(db));
        sqlite3_close(db);
    } else {
        PGconn *link = PQconnectdb(where);
        PQclear(PQexec(link, script));
        ck_assert_str_eq(PQerrorMessage(link), "");
        PQfinish(link);
    }
}

store_head head_named(const char *name) {
    store_head head = {0};
    snprintf(head.name, sizeof head.name, "%s", name);
    return head;
}

store_bytes text_bytes(const char *text) {
    return (store_bytes){text, strlen(text)};
}

store_code append_text(store *self, store_head *head, const char *text) {
    return store_append(self, head, &(store_entry){.bytes = text_bytes(text)}, 1, &last_error);
}

static bool next_bulk_piece(void *context, size_t index, store_bytes *piece) {
    static _Thread_local char bytes[PIECE_SIZE];
    const bulk *pieces = context;
    memset(bytes, 'a' + (int)(index % 26), sizeof bytes);
    *piece = (store_bytes){bytes, index < pieces->count ? sizeof bytes : 0};
    return index < pieces->count || !pieces->gives_up;
}

store_entry bulk_entry(bulk *pieces) {
    return (store_entry){.next = next_bulk_piece, .context = pieces};
}

static bool describe_piece(void *context, const store_piece *piece) {
    char *text = context;
    size_t used = strlen(text);
    int shown = piece->bytes.size < PIECE_SIZE ? (int)piece->bytes.size : 1;
    const char *data = piece->bytes.data;
    if (piece->index)
        snprintf(text + used, TEXT_SIZE - used, "+%.*s", shown, data);
    else
        snprintf(text + used, TEXT_SIZE - used, "%s%s%lld:%.*s", used ? " " : "",
                 piece->restart ? "!" : "", (long long)piece->version, shown, data);
    return true;
}

const char *read_text(store *self, store_head *head) {
    static char text[TEXT_SIZE];
    *text = '\0';
    ASSERT_OK(store_read(self, head, describe_piece, text, &last_error));
    return text;
}

const char *read_all_text(store *self, const char *name) {
    store_head head = head_named(name);
    return read_text(self, &head);
}

store_code read_outcome(store *self, const char *name) {
    char text[TEXT_SIZE] = "";
    store_head head = head_named(name);
    return store_read(self, &head, describe_piece, text, &last_error);
}
