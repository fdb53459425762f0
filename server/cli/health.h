/* `locusd health`: a health check for a container that has no curl. */
#ifndef SERVER_CLI_HEALTH_H
#define SERVER_CLI_HEALTH_H

#include "config/settings.h"

/* The exit status: 0 if the daemon with these settings answers /healthz or, under TLS, accepts a
 * connection. */
int health_check(const settings *settings);

#endif
