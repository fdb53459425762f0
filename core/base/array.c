#include "core/base/array.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

void *array_new(size_t count, size_t item_size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, item_size, &bytes) || bytes > PTRDIFF_MAX)
        return NULL;
    char *items = malloc(bytes ? bytes : 1);
#ifdef MADV_HUGEPAGE
    if (items && bytes >= HUGE_PAGE) {
        size_t lead = -(uintptr_t)items % 4096;
        madvise(items + lead, (bytes - lead) / 4096 * 4096, MADV_HUGEPAGE);
    }
#endif
    return items;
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
