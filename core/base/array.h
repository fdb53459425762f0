/* Heap arrays, fixed or growing. The caller frees them with free(). */
#ifndef CORE_BASE_ARRAY_H
#define CORE_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

enum { ARRAY_HUGE_BYTES = 2 << 20 };

/* Uninitialised room for `count` items, even 0 of them. NULL without memory or on overflow.
 * From ARRAY_HUGE_BYTES on it is placed on huge pages, which makes its first use several times
 * cheaper. */
void *array_new(size_t count, size_t item_size);

/* Makes room for `wanted` items in the array whose pointer is at `items_address`, doubling as it
 * goes. On failure the array is as it was. */
bool array_grow(void *items_address, size_t *capacity, size_t wanted, size_t item_size);

/* A growing array, empty when zeroed: typedef ARRAY(double) doubles; */
#define ARRAY(type)                                           \
    struct {                                                  \
        type *items; /* NOLINT(bugprone-macro-parentheses) */ \
        size_t count, capacity;                               \
    }

/* Both are false without memory, and take a pointer to the array. */
#define ARRAY_RESERVE(array, wanted)  \
    ((wanted) <= (array)->capacity || \
     array_grow(&(array)->items, &(array)->capacity, wanted, sizeof *(array)->items))
#define ARRAY_PUSH(array, ...)                   \
    (ARRAY_RESERVE(array, (array)->count + 1) && \
     ((array)->items[(array)->count] = (__VA_ARGS__), (array)->count++, true))

#define COUNT_OF(fixed_array) (sizeof(fixed_array) / sizeof *(fixed_array))

#endif
