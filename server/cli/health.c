#include "server/cli/health.h"

#include "server/http/address.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TIMEOUT_SECONDS = 5 };

static bool answers(int socket, settings_error *error) {
    static const char request[] = "GET /healthz HTTP/1.0\r\n\r\n", good[] = "HTTP/1.1 200";
    char reply[sizeof good] = "";
    return (send(socket, request, strlen(request), MSG_NOSIGNAL) > 0 &&
            recv(socket, reply, strlen(good), MSG_WAITALL) > 0 && !strcmp(reply, good)) ||
           settings_refuse(error, "/healthz did not answer 200");
}

int health_check(const settings *settings) {
    settings_error error;
    address where;
    int socket = address_parse(settings->listen ? settings->listen : "", &where, &error)
                     ? address_connect(&where, TIMEOUT_SECONDS, &error)
                     : -1;
    bool healthy = socket >= 0 && (settings->tls_cert || answers(socket, &error));
    if (socket >= 0)
        close(socket);
    if (!healthy)
        fprintf(stderr, "locusd: %s\n", error.message);
    return healthy ? EXIT_SUCCESS : EXIT_FAILURE;
}
