/* The PostgreSQL driver: postgres_connection.c talks to the server, postgres.c pools connections
 * and runs transactions, and postgres_listen.c follows notifications. */
#ifndef SERVER_STORE_POSTGRES_H
#define SERVER_STORE_POSTGRES_H

#include "server/store/sql.h"

#include <libpq-fe.h>

#define POSTGRES_CHANNEL "locusd"

/* How long the server may stay silent. A write may be queued behind a large upload. */
enum { POSTGRES_READ_PATIENCE_MS = 5000, POSTGRES_WRITE_PATIENCE_MS = 120000 };

store_code postgres_open(const char *uri, store_role role, store **opened, store_error *error);

typedef struct {
    PGconn *link;
    const char *prepared[SQL_MAX_STATEMENTS];
    PGresult *result; /* holds the current row */
    bool has_rows;    /* the last statement's results are not all read */
} postgres_connection;

/* Refuses a malformed URI without repeating any of it. */
store_code postgres_check_uri(const char *uri, store_error *error);
/* Sets session->connection, or fails the session. */
void postgres_connect(sql_session *session, const char *uri);
void postgres_disconnect(postgres_connection *connection);
/* Whether the server is up, whatever it thinks of our name and password. */
bool postgres_is_up(const char *uri);
/* Whether an idle connection has been closed by the server, as in a restart. */
bool postgres_is_stale(const postgres_connection *connection);

/* As in sql_driver. */
void postgres_start(sql_session *session, const char *text, const sql_value *values, size_t count);
bool postgres_step(sql_session *session);
/* Reads the rest of the last statement's results. */
void postgres_finish_rows(sql_session *session);
/* Runs statements that have no parameters, unless the session has failed. */
void postgres_script(sql_session *session, const char *script);

typedef struct postgres_listener postgres_listener;

/* `uri` must outlive the listener. NULL without memory or threads. */
postgres_listener *postgres_listener_start(const char *uri, store_listener *tell, void *context);
/* Accepts NULL. */
void postgres_listener_stop(postgres_listener *self);

#endif
