#include "core/base/heap.h"

static bool outranks(keyed a, keyed b) {
    return a.key != b.key ? a.key > b.key : a.item > b.item;
}

bool heap_push(heap *queue, int64_t key, int64_t item) {
    keyed entry = {key, item};
    if (!ARRAY_PUSH(queue, entry))
        return false;
    size_t at = queue->count - 1;
    for (; at > 0 && outranks(entry, queue->items[(at - 1) / 2]); at = (at - 1) / 2)
        queue->items[at] = queue->items[(at - 1) / 2];
    queue->items[at] = entry;
    return true;
}

keyed heap_pop(heap *queue) {
    keyed *items = queue->items, top = items[0], last = items[--queue->count];
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
        if (child + 1 < queue->count && outranks(items[child + 1], items[child]))
            child++;
        if (!outranks(items[child], last))
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return top;
}
