/* The priority queue of every best-first search: highest key first, then highest item. */
#ifndef CORE_BASE_HEAP_H
#define CORE_BASE_HEAP_H

#include "core/base/array.h"
#include "core/base/sort.h"

/* Empty when zeroed; items[0] is the top; the owner frees `items`. */
typedef ARRAY(keyed) heap;

/* False without memory. sort_key() makes a key of a double. */
bool heap_push(heap *queue, int64_t key, int64_t item);
/* The queue must not be empty. */
keyed heap_pop(heap *queue);

#endif
