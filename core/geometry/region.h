/* A region as it was given, in dataset coordinates. Solvers use core/geometry/domain.h. */
#ifndef CORE_GEOMETRY_REGION_H
#define CORE_GEOMETRY_REGION_H

#include "core/locus.h"

#include <stdatomic.h>

struct locus_region {
    atomic_size_t holders;
    locus_region_kind kind;
    locus_box box;      /* a box as given (x0 > x1 crosses the antimeridian); else vertex bounds */
    locus_point center; /* a disc, whose `box` is its centre alone */
    double radius;      /* a disc; otherwise 0 */
    locus_paths paths;  /* polygons (rings repeat their first vertex), lines and points; owned */
    size_t vertex_count;
};

/* Whether two regions, either of which may be NULL, have the same kind and numbers. */
bool region_same(const locus_region *a, const locus_region *b);

#endif
