/* Which way three points turn, decided exactly. */
#ifndef CORE_GEOMETRY_TURN_H
#define CORE_GEOMETRY_TURN_H

#include "core/locus.h"

/* 1 if `c` is left of the line from `a` to `b`, -1 if right, 0 if on it. */
int turn_of(locus_point a, locus_point b, locus_point c);

/* Whether ab and cd cross, away from all four ends. If so, *at is where, to within rounding. */
bool segments_cross(locus_point a, locus_point b, locus_point c, locus_point d, locus_point *at);

static inline bool point_same(locus_point a, locus_point b) {
    return a.x == b.x && a.y == b.y;
}

/* By x, then y. */
static inline bool point_before(locus_point a, locus_point b) {
    return a.x < b.x || (a.x == b.x && a.y < b.y);
}

/* For a ring that repeats its first vertex, and no vertex twice in a row. It may touch itself. */
bool ring_is_counterclockwise(const locus_point *ring, size_t count);

#endif
