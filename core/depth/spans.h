/* Where a curve runs inside a zone. */
#ifndef CORE_DEPTH_SPANS_H
#define CORE_DEPTH_SPANS_H

#include "core/depth/zones.h"
#include "core/geometry/curve.h"

enum { SPANS_MAX = 8 };

/* Disjoint and ascending ranges of a curve's parameter, within its t0 and t1. */
typedef struct {
    struct {
        double from, to;
    } range[SPANS_MAX];
    size_t count;
} spans;

/* The parts of the curve inside nudged shape `index` of `shapes`, which are the set's own columns
 * or a selection from them. An outer zone holds the rest of the curve. */
spans spans_inside(const zone_set *set, const zone_columns *shapes, size_t index,
                   const curve *path);

#endif
