/* The `listen` setting, as sockets: HOST:PORT, [IPV6]:PORT, :PORT for every address, or PORT. */
#ifndef SERVER_HTTP_ADDRESS_H
#define SERVER_HTTP_ADDRESS_H

#include "config/settings.h"

#include <arpa/inet.h>

typedef struct {
    struct sockaddr_storage socket;
    socklen_t size;
    char host[INET6_ADDRSTRLEN];
    unsigned port;
} address;

bool address_parse(const char *text, address *parsed, settings_error *error);
bool address_is_loopback(const address *where);

/* Both give a socket, or -1. Listening on port 0 fills in the port that was chosen. */
int address_listen(address *where, settings_error *error);
int address_connect(const address *where, int timeout_seconds, settings_error *error);

#endif
