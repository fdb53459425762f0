/* Stable sorting by a 64-bit key, in linear time. */
#ifndef CORE_BASE_SORT_H
#define CORE_BASE_SORT_H

#include "core/locus.h"

#include <string.h>

typedef struct {
    int64_t key, item;
} keyed;

/* An integer that orders as `number` does, and its inverse. */
static inline int64_t sort_key(double number) {
    int64_t bits;
    number += 0.0; /* one key for both zeros */
    memcpy(&bits, &number, sizeof bits);
    return bits < 0 ? bits ^ INT64_MAX : bits;
}

static inline double sort_number(int64_t key) {
    double number;
    key = key < 0 ? key ^ INT64_MAX : key;
    memcpy(&number, &key, sizeof number);
    return number;
}

/* Ascending by key. `scratch` has room for `count` entries. */
void sort_keyed(keyed *entries, keyed *scratch, size_t count);
/* The same, but false, with the entries in any order, once the runtime says to stop. */
bool sort_keyed_in_time(keyed *entries, keyed *scratch, size_t count, const locus_runtime *runtime);

#endif
