#include "core/data/layer_index.h"

#include "core/data/layer_block.h"

#include <endian.h>
#include <string.h>

/* A bucket that holds BUCKET_MEAN entries on average is full less than once in 10^20 times. */
enum { BUCKET_SIZE = 512, BUCKET_MEAN = 320 };

typedef struct {
    uint32_t hash;
    uint32_t slot_after; /* the slot plus one, or 0 in an empty entry */
} entry;

typedef struct {
    tree_node node;
    size_t count;
    entry entries[BUCKET_SIZE];
} bucket;

static uint64_t mix(uint64_t state, uint64_t word) {
    __extension__ unsigned __int128 product = state ^ word;
    product *= 0x9e3779b97f4a7c15;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

uint64_t hash_bytes(const void *bytes, size_t size, uint64_t seed) {
    const unsigned char *at = bytes;
    uint64_t state = mix(seed, size), word;
    for (; size >= sizeof word; size -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        state = mix(state, le64toh(word));
    }
    for (word = 0; size; size--)
        word = word << 8 | at[size - 1];
    return mix(mix(state, word), seed);
}

static tree_node *bucket_like(const bucket *original, block_source *source) {
    static const bucket EMPTY;
    bucket *made = block_new(source, sizeof *made);
    if (!made)
        return NULL;
    original = original ? original : &EMPTY;
    atomic_init(&made->node.holders, 1);
    made->count = original->count;
    memcpy(made->entries, original->entries, sizeof made->entries);
    return &made->node;
}

static tree_node *copy_bucket(const tree_node *node) {
    return bucket_like((const bucket *)node, NULL);
}

static void free_bucket(tree_node *node) {
    block_free(node);
}

static const tree_kind BUCKETS = {.copy_leaf = copy_bucket, .free_leaf = free_bucket};

id_index index_share(id_index index) {
    index.buckets = tree_share(index.buckets);
    return index;
}

void index_release(id_index *index) {
    tree_release(index->buckets, &BUCKETS);
    *index = (id_index){0};
}

size_t index_bytes(const id_index *index) {
    return index->bucket_count * sizeof(bucket);
}

static size_t bucket_number(const id_index *index, uint32_t hash) {
    return (uint64_t)hash * index->bucket_count >> 32;
}

static const bucket *bucket_for(const id_index *index, uint32_t hash) {
    return (const bucket *)tree_leaf(index->buckets, bucket_number(index, hash));
}

static bucket *own_bucket(id_index *index, uint32_t hash) {
    return (bucket *)tree_own(&index->buckets, &BUCKETS, bucket_number(index, hash));
}

static size_t after(size_t place) {
    return (place + 1) % BUCKET_SIZE;
}

bool index_find(const id_index *index, uint32_t hash, bool (*matches)(void *, uint32_t slot),
                void *context) {
    const bucket *home = bucket_for(index, hash);
    for (size_t at = hash % BUCKET_SIZE; home && home->entries[at].slot_after; at = after(at))
        if (home->entries[at].hash == hash && matches(context, home->entries[at].slot_after - 1))
            return true;
    return false;
}

static bool insert(id_index *index, entry added) {
    bucket *home = own_bucket(index, added.hash);
    if (!home || home->count == BUCKET_SIZE - 1) /* one entry stays empty, to end every probe */
        return false;
    size_t at = added.hash % BUCKET_SIZE;
    while (home->entries[at].slot_after)
        at = after(at);
    home->entries[at] = added;
    home->count++;
    index->count++;
    return true;
}

static bool make_buckets(id_index *index) {
    block_source source = {0};
    bool made = true;
    for (size_t number = 0; made && number < index->bucket_count; number++) {
        tree_node *empty = bucket_like(NULL, &source);
        made = empty && tree_graft(&index->buckets, &BUCKETS, number, empty);
    }
    block_source_close(&source);
    return made;
}

static bool insert_all(id_index *index, const id_index *from) {
    for (size_t number = 0; number < from->bucket_count; number++) {
        const bucket *old = (const bucket *)tree_leaf(from->buckets, number);
        for (size_t at = 0; at < BUCKET_SIZE; at++)
            if (old->entries[at].slot_after && !insert(index, old->entries[at]))
                return false;
    }
    return true;
}

bool index_reserve(id_index *index, size_t count) {
    if (count <= index->bucket_count * BUCKET_MEAN)
        return true;
    size_t needed = (count + BUCKET_MEAN - 1) / BUCKET_MEAN, doubled = 2 * index->bucket_count;
    id_index larger = {.bucket_count = needed > doubled ? needed : doubled};
    bool filled = make_buckets(&larger) && insert_all(&larger, index);
    index_release(filled ? index : &larger);
    if (filled)
        *index = larger;
    return filled;
}

bool index_add(id_index *index, uint32_t hash, uint32_t slot) {
    return index_reserve(index, index->count + 1) && insert(index, (entry){hash, slot + 1});
}

bool index_remove(id_index *index, uint32_t hash, uint32_t slot) {
    bucket *home = own_bucket(index, hash);
    if (!home)
        return false;
    entry *entries = home->entries;
    size_t gap = hash % BUCKET_SIZE;
    while (entries[gap].slot_after != slot + 1)
        gap = after(gap);
    /* Each later entry of the run moves into the gap if its own probe passes through it. */
    for (size_t at = after(gap); entries[at].slot_after; at = after(at))
        if ((at - entries[at].hash) % BUCKET_SIZE >= (at - gap) % BUCKET_SIZE) {
            entries[gap] = entries[at];
            gap = at;
        }
    entries[gap] = (entry){0};
    home->count--;
    index->count--;
    return true;
}

bool index_pile(id_index *index, uint32_t hash, uint32_t slot) {
    bucket *home = (bucket *)bucket_for(index, hash);
    if (home->count == BUCKET_SIZE - 1)
        return false;
    home->entries[home->count++] = (entry){hash, slot + 1};
    return true;
}

static void arrange_bucket(bucket *home, bool (*collide)(void *, uint32_t, uint32_t),
                           void *context) {
    entry piled[BUCKET_SIZE], *entries = home->entries;
    size_t count = home->count;
    memcpy(piled, entries, count * sizeof *piled);
    memset(entries, 0, count * sizeof *piled);
    for (const entry *next = piled; next < piled + count; next++) {
        size_t at = next->hash % BUCKET_SIZE;
        while (entries[at].slot_after &&
               !(entries[at].hash == next->hash &&
                 collide(context, entries[at].slot_after - 1, next->slot_after - 1)))
            at = after(at);
        if (entries[at].slot_after)
            home->count--;
        else
            entries[at] = *next;
    }
}

void index_arrange(id_index *index, bool (*collide)(void *, uint32_t, uint32_t), void *context) {
    for (size_t number = 0; number < index->bucket_count; number++) {
        bucket *home = (bucket *)tree_leaf(index->buckets, number);
        arrange_bucket(home, collide, context);
        index->count += home->count;
    }
}
