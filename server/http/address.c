#include "server/http/address.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

static void describe(address *where) {
    const struct sockaddr_in *v4 = (const struct sockaddr_in *)&where->socket;
    const struct sockaddr_in6 *v6 = (const struct sockaddr_in6 *)&where->socket;
    where->port = ntohs(where->socket.ss_family == AF_INET ? v4->sin_port : v6->sin6_port);
    uv_ip_name((const struct sockaddr *)&where->socket, where->host, sizeof where->host);
}

bool address_parse(const char *text, address *parsed, settings_error *error) {
    const char *colon = strrchr(text, ':'), *port = colon ? colon + 1 : text;
    int length = colon ? (int)(colon - text) : 0, brackets = *text == '[' && length >= 2;
    char host[256];
    if (!*port || port[strspn(port, "0123456789")] || strtoul(port, NULL, 10) > 65535)
        return settings_refuse(
            error, "listen must be HOST:PORT, such as 127.0.0.1:8080, not \"%.100s\"", text);
    snprintf(host, sizeof host, "%.*s", length - 2 * brackets, text + brackets);
    struct addrinfo *found, wanted = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    bool local = !colon || !strcmp(host, "localhost");
    int failure = getaddrinfo(local   ? "127.0.0.1"
                              : *host ? host
                                      : "0.0.0.0",
                              port, &wanted, &found);
    if (failure)
        return settings_refuse(error, "cannot listen on %.100s: %s", text, gai_strerror(failure));
    *parsed = (address){.size = found->ai_addrlen};
    memcpy(&parsed->socket, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    describe(parsed);
    return true;
}

bool address_is_loopback(const address *where) {
    return !strncmp(where->host, "127.", 4) || !strcmp(where->host, "::1");
}

static int give_up(int socket, const char *action, const address *where, settings_error *error) {
    (void)settings_refuse(error, "cannot %s %s port %u: %s%s", action, where->host, where->port,
                          strerror(errno),
                          errno == EADDRINUSE ? "; choose another with --listen" : "");
    if (socket >= 0)
        close(socket);
    return -1;
}

int address_listen(address *where, settings_error *error) {
    struct sockaddr *name = (struct sockaddr *)&where->socket;
    int made = socket(name->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (made < 0 || setsockopt(made, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) ||
        bind(made, name, where->size) || listen(made, SOMAXCONN) ||
        getsockname(made, name, &where->size))
        return give_up(made, "listen on", where, error);
    describe(where);
    return made;
}

/* Linux takes the address for "every interface" to mean this machine. */
int address_connect(const address *where, int timeout_seconds, settings_error *error) {
    struct timeval timeout = {.tv_sec = timeout_seconds};
    int made = socket(where->socket.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (made < 0 || setsockopt(made, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) ||
        setsockopt(made, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) ||
        connect(made, (const struct sockaddr *)&where->socket, where->size))
        return give_up(made, "reach", where, error);
    return made;
}
