/* What a route is. server/routes/table.c lists them. */
#ifndef SERVER_HTTP_ROUTE_H
#define SERVER_HTTP_ROUTE_H

#include "server/http/exchange.h"

typedef enum {
    ACCESS_OPEN, /* needs no token, and is served while the store loads */
    ACCESS_READ,
    ACCESS_WRITE
} access_level;

typedef struct {
    const char *method; /* GET also serves HEAD */
    const char *pattern;
    access_level access;
    lane lane; /* with a large body, LANE_READ and LANE_WRITE give way to LANE_BULK */
    handler *handle;
    /* The URL's parameters, ending with NULL; others are refused. With ANY_PARAMETERS the handler
     * sees to that. */
    const char *const *parameters;
    /* Makes the body an upload, under max-upload. It is called in LANE_BULK with each large part
     * in call->body as it arrives; `handle` gets the last. */
    handler *consume;
} route;

extern const char *const ANY_PARAMETERS[];

/* The last row has no method. */
extern const route route_table[];
extern const size_t route_count;

#endif
