/* Who may ask: bearer tokens, and for browsers the Origin and Host. */
#ifndef SERVER_HTTP_GUARD_H
#define SERVER_HTTP_GUARD_H

#include "server/http/route.h"

typedef struct guard guard;

/* Reads the tokens. Refuses to serve beyond loopback with none, unless no-auth is set. It borrows
 * the settings. */
guard *guard_new(const settings *settings, bool loopback, settings_error *error);
void guard_free(guard *guard);

/* The request's headers of those names, each of which may be NULL. */
typedef struct {
    const char *authorization, *origin, *host;
} credentials;

bool guard_admits(const guard *guard, access_level access, credentials shown, fault *fault);

/* Whether the origin is on the CORS list, so that its pages may read replies. */
bool guard_shares_with(const guard *guard, const char *origin);

#endif
