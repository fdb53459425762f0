/* From the hash of an id to the slots that may hold it: a persistent hash table.
 *
 * The high bits of a hash pick a bucket, which is a leaf of a tree; the low bits pick where linear
 * probing starts inside it. A change copies one bucket, and the table doubles as it fills. */
#ifndef CORE_DATA_LAYER_INDEX_H
#define CORE_DATA_LAYER_INDEX_H

#include "core/data/layer_tree.h"

#include <stdint.h>

/* Empty when zeroed. */
typedef struct {
    tree buckets;
    size_t bucket_count, count;
} id_index;

/* Pieces of packed layers carry this as their checksum, so it must never change. */
uint64_t hash_bytes(const void *bytes, size_t size, uint64_t seed);

id_index index_share(id_index index);
void index_release(id_index *index);
size_t index_bytes(const id_index *index);

/* Offers each slot under `hash` to `matches`, and is true as soon as that is. */
bool index_find(const id_index *index, uint32_t hash, bool (*matches)(void *, uint32_t slot),
                void *context);

/* These are false without memory, and then leave the entries as they were. */
bool index_reserve(id_index *index, size_t count);
bool index_add(id_index *index, uint32_t hash, uint32_t slot);
bool index_remove(id_index *index, uint32_t hash, uint32_t slot);

/* Filling an empty index that has room reserved, without a cache miss for each entry: pile them all
 * up, and then arrange them. That tells `collide` of each two slots with one hash, the lower first;
 * if it is true, the higher is left out.
 * Piling is false if a bucket is full, which only repeated ids bring about. */
bool index_pile(id_index *index, uint32_t hash, uint32_t slot);
void index_arrange(id_index *index, bool (*collide)(void *, uint32_t, uint32_t), void *context);

#endif
