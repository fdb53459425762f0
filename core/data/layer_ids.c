/* Finding records by id, and making ids up. */
#include "core/data/layer_internal.h"

#include <math.h>
#include <string.h>

uint32_t id_number(id_text id) {
    if (id.length == 0 || id.length > 10 || id.text[0] == '0')
        return 0;
    uint64_t number = 0;
    for (size_t i = 0; i < id.length; i++) {
        if (id.text[i] < '0' || id.text[i] > '9')
            return 0;
        number = number * 10 + (uint64_t)(id.text[i] - '0');
    }
    return number <= LAYER_MOST_SLOTS ? (uint32_t)number : 0;
}

id_text id_of_number(uint64_t number, char buffer[LOCUS_ID_MAX + 1]) {
    size_t length = 1;
    for (uint64_t rest = number; rest >= 10; rest /= 10)
        length++;
    buffer[length] = '\0';
    for (size_t i = length; i--; number /= 10)
        buffer[i] = (char)('0' + number % 10);
    return (id_text){buffer, length};
}

size_t layer_id(const locus_layer *layer, uint32_t slot, char id[LOCUS_ID_MAX + 1]) {
    id_text stored = leaf_id(layer_leaf_of(layer, slot), slot % LAYER_PAGE);
    if (stored.length == 0)
        return id_of_number(slot + 1, id).length;
    memcpy(id, stored.text, stored.length);
    id[stored.length] = '\0';
    return stored.length;
}

uint32_t layer_hash(const locus_layer *layer, id_text id) {
    return (uint32_t)hash_bytes(id.text, id.length, layer->seed);
}

typedef struct {
    const locus_layer *layer;
    id_text id;
    uint32_t *slot;
} id_search;

static bool holds_id(void *context, uint32_t slot) {
    const id_search *search = context;
    id_text stored = leaf_id(layer_leaf_of(search->layer, slot), slot % LAYER_PAGE);
    if (stored.length != search->id.length ||
        memcmp(stored.text, search->id.text, stored.length) != 0)
        return false;
    if (search->slot)
        *search->slot = slot;
    return true;
}

bool layer_find_text(const locus_layer *layer, id_text id, uint32_t hash, uint32_t *slot) {
    return index_find(&layer->index, hash, holds_id, &(id_search){layer, id, slot});
}

bool locus_layer_find(const locus_layer *layer, const char *id, uint32_t *slot) {
    if (!layer)
        return false;
    id_text wanted = {id, strlen(id)};
    uint32_t own_slot = id_number(wanted) - 1, row = own_slot % LAYER_PAGE;
    const layer_leaf *leaf = layer_leaf_of(layer, own_slot);
    if (leaf && !isnan(leaf->column[LOCUS_X][row]) && leaf_id(leaf, row).length == 0) {
        if (slot)
            *slot = own_slot;
        return true;
    }
    return layer->index.count && layer_find_text(layer, wanted, layer_hash(layer, wanted), slot);
}

uint64_t layer_free_number(const locus_layer *layer) {
    char buffer[LOCUS_ID_MAX + 1];
    uint64_t number = layer->next_id;
    while (locus_layer_find(layer, id_of_number(number, buffer).text, NULL))
        number++;
    return number;
}

static size_t count_stored_ids(const locus_layer *layer) {
    size_t count = 0;
    for (uint32_t first = 0; first < layer->slots; first += LAYER_PAGE) {
        const layer_leaf *leaf = layer_leaf_of(layer, first);
        for (uint32_t row = 0; leaf->ids && row < leaf->count; row++)
            count += leaf_id(leaf, row).length > 0;
    }
    return count;
}

/* Hashes a whole leaf before it probes, so that the cache misses overlap. */
static locus_code index_leaf(locus_layer *layer, uint32_t first, uint32_t repeat[2]) {
    const layer_leaf *leaf = layer_leaf_of(layer, first);
    uint32_t hashes[LAYER_PAGE], count = leaf->ids ? leaf->count : 0;
    for (uint32_t row = 0; row < count; row++) {
        hashes[row] = layer_hash(layer, leaf_id(leaf, row));
        index_prefetch(&layer->index, hashes[row]);
    }
    for (uint32_t row = 0; row < count; row++) {
        id_text id = leaf_id(leaf, row);
        if (id.length == 0)
            continue;
        repeat[1] = first + row;
        if (layer_find_text(layer, id, hashes[row], &repeat[0]))
            return LOCUS_INVALID;
        if (!index_add(&layer->index, hashes[row], first + row))
            return LOCUS_NO_MEMORY;
    }
    return LOCUS_OK;
}

locus_code layer_index_ids(locus_layer *layer, uint32_t repeat[2]) {
    index_release(&layer->index);
    locus_code code =
        index_reserve(&layer->index, count_stored_ids(layer)) ? LOCUS_OK : LOCUS_NO_MEMORY;
    for (uint32_t first = 0; !code && first < layer->slots; first += LAYER_PAGE)
        code = index_leaf(layer, first, repeat);
    return code;
}
