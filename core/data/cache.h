/* Indexes that outlive a request. Each sits in a place named by its kind and a key, and one
 * thread at a time holds that place. The least recently used places make way for new ones. */
#ifndef CORE_DATA_CACHE_H
#define CORE_DATA_CACHE_H

#include "core/locus.h"

enum { CACHE_KEY_MAX = 128 };

/* Its address tells one kind of index from another. */
typedef struct {
    void (*destroy)(void *index);
    size_t (*bytes)(const void *index);
} cache_kind;

/* `index` is NULL in a new place. The holder may change it, or destroy and replace it. */
typedef struct {
    void *index;
} cache_place;

/* Takes hold of a place, waiting while another thread has it. Keys are compared as bytes. With a
 * NULL cache the place is private, and its index is destroyed on leaving.
 * Fails with LOCUS_NO_MEMORY, LOCUS_STOPPED or, under no_wait, LOCUS_WOULD_WAIT. */
locus_code cache_enter(locus_cache *cache, const cache_kind *kind, const void *key, size_t key_size,
                       const locus_runtime *runtime, cache_place **place, locus_error *error);
void cache_leave(locus_cache *cache, cache_place *place);

#endif
