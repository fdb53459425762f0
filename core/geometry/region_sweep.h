/* Whether a shell and its holes make a polygon. */
#ifndef CORE_GEOMETRY_REGION_SWEEP_H
#define CORE_GEOMETRY_REGION_SWEEP_H

#include "core/locus.h"

typedef enum {
    FLAW_NONE,
    FLAW_CROSSING,   /* two edges cross, or rings pass through each other at a vertex */
    FLAW_OVERLAP,    /* two edges run along each other */
    FLAW_STRAY_HOLE, /* a hole lies outside the shell, or in another hole */
    FLAW_NO_MEMORY
} flaw_kind;

typedef struct {
    flaw_kind kind;
    locus_point at;
} polygon_flaw;

/* Runs `first` up to `end` are the shell, then its holes. Each is closed, and has no vertex twice
 * in a row. They may touch at points. Exact, in O(n log n). */
polygon_flaw region_sweep(const locus_paths *rings, size_t first, size_t end);

#endif
