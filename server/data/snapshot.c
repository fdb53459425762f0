#include "server/data/snapshot.h"

#include "config/settings.h"
#include "proto/number.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct shared_cache {
    atomic_size_t holders;
    locus_cache *indexes;
} shared_cache;

static shared_cache *cache_after(const snapshot *earlier) {
    if (earlier) {
        earlier->cache->holders++;
        return earlier->cache;
    }
    shared_cache *cache = malloc(sizeof *cache);
    locus_cache *indexes = cache ? locus_cache_new() : NULL;
    if (!indexes) {
        free(cache);
        return NULL;
    }
    *cache = (shared_cache){.holders = 1, .indexes = indexes};
    return cache;
}

snapshot *snapshot_new(const contents *data, const snapshot *earlier) {
    snapshot *made = malloc(sizeof *made);
    shared_cache *cache = made ? cache_after(earlier) : NULL;
    if (!cache) {
        free(made);
        return NULL;
    }
    *made = (snapshot){.data = contents_share(data),
                       .view = contents_view(data, cache->indexes),
                       .cache = cache,
                       .holders = 1};
    return made;
}

snapshot *snapshot_retain(snapshot *held) {
    if (held)
        held->holders++;
    return held;
}

void snapshot_release(snapshot *held) {
    if (!held || --held->holders)
        return;
    if (!--held->cache->holders) {
        locus_cache_free(held->cache->indexes);
        free(held->cache);
    }
    contents_release(&held->data);
    free(held);
}

bool snapshot_is_at(const snapshot *held, const store_head *head) {
    return held ? held->head.id == head->id && held->head.version == head->version : !head->id;
}

/* A bare 7 passes for "7", as does W/"7", which is what a compressing proxy makes of it. */
static bool tags_include(const char *tags, const snapshot *current) {
    char version[NUMBER_TEXT_MAX];
    size_t digits = number_format_whole((uint64_t)current->head.version, version);
    for (size_t length; (length = settings_list_item(&tags)); tags += length) {
        const char *tag = tags + strspn(tags, "W/\"");
        if (*tags == '*' || (strcspn(tag, "\", \t") == digits && !memcmp(tag, version, digits)))
            return true;
    }
    return false;
}

bool snapshot_meets(const snapshot *current, const char *if_match, const char *if_none_match,
                    fault *fault) {
    if (!current)
        return !if_match || fault_set(fault, FAULT_VERSION_MISMATCH, NULL,
                                      "If-Match asks for a dataset that does not exist");
    if (if_match && !tags_include(if_match, current))
        return fault_set(fault, FAULT_VERSION_MISMATCH, NULL,
                         "the dataset is at version %" PRId64
                         ", and If-Match asks for %.60s; read it again",
                         current->head.version, if_match);
    return !if_none_match || !tags_include(if_none_match, current) ||
           fault_set(fault, FAULT_VERSION_MISMATCH, NULL,
                     "the dataset exists at version %" PRId64 ", which If-None-Match rules out",
                     current->head.version);
}
