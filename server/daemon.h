/* The daemon, from start to stop. */
#ifndef SERVER_DAEMON_H
#define SERVER_DAEMON_H

#include "config/settings.h"

/* Serves until SIGTERM or SIGINT, and returns the exit status. No other thread may exist yet. */
int daemon_run(const settings *settings);

#endif
