/* The files that are built into the daemon. web.mk lists them, and embed.sh writes the table. */
#ifndef SERVER_WEB_ASSETS_H
#define SERVER_WEB_ASSETS_H

#include <stddef.h>

typedef struct {
    const char *name; /* without its folder */
    const unsigned char *bytes;
    size_t size;
} asset;

/* The last row has no name. */
extern const asset asset_table[];

#endif
