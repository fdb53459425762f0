/* Whether shells and holes make polygons that do not overlap. */
#ifndef CORE_GEOMETRY_REGION_SWEEP_H
#define CORE_GEOMETRY_REGION_SWEEP_H

#include "core/locus.h"

typedef enum {
    FLAW_NONE,
    FLAW_CROSSING,   /* two edges cross, or rings pass through each other at a vertex */
    FLAW_OVERLAP,    /* two edges run along each other */
    FLAW_STRAY_HOLE, /* a hole lies outside the shell, or in another hole */
    FLAW_NO_MEMORY,
    FLAW_STOPPED
} flaw_kind;

typedef struct {
    flaw_kind kind;
    locus_point at;
    bool touches; /* which is no flaw: a vertex lies on some other part of a ring */
} polygon_flaw;

/* Runs `first` up to `end` are shells and holes, as `holes` says. Each is closed, and has no vertex
 * twice in a row. They may touch at points. Exact, in O(n log n). `runtime` may be NULL. */
polygon_flaw region_sweep(const locus_paths *rings, size_t first, size_t end,
                          const locus_runtime *runtime);

#endif
