#include "core/base/array.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

void *array_new(size_t count, size_t item_size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, item_size, &bytes) || bytes > PTRDIFF_MAX)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (bytes >= ARRAY_HUGE_BYTES) {
        bytes = (bytes + ARRAY_HUGE_BYTES - 1) / ARRAY_HUGE_BYTES * ARRAY_HUGE_BYTES;
        void *items = aligned_alloc(ARRAY_HUGE_BYTES, bytes);
        if (items)
            madvise(items, bytes, MADV_HUGEPAGE);
        return items;
    }
#endif
    return malloc(bytes ? bytes : 1);
}

bool array_grow(void *items_address, size_t *capacity, size_t wanted, size_t item_size) {
    if (wanted <= *capacity)
        return true;
    size_t room = *capacity < 8 ? 16 : 2 * *capacity, bytes;
    if (room < wanted)
        room = wanted;
    if (__builtin_mul_overflow(room, item_size, &bytes))
        return false;
    void *items;
    memcpy(&items, items_address, sizeof items);
    items = realloc(items, bytes);
    if (!items)
        return false;
    memcpy(items_address, &items, sizeof items);
    *capacity = room;
    return true;
}
