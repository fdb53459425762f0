/* The deepest place among signed zones, with a proved bound. Depths are gains (see zones.h), and
 * points are in working coordinates. Results do not depend on the number of threads. */
#ifndef CORE_DEPTH_SEARCH_H
#define CORE_DEPTH_SEARCH_H

#include "core/depth/zones.h"
#include "core/geometry/domain.h"

#define DEPTH_NONE (INT64_MIN / 2)

typedef struct {
    locus_point at;
    int64_t depth; /* DEPTH_NONE for no place at all */
} depth_spot;

typedef ARRAY(depth_spot) depth_spots;

typedef struct {
    depth_spot best; /* the deepest place found, if it is deeper than the floor */
    int64_t bound;   /* no place is deeper; the floor, if none is deeper than that */
    bool cut_short;  /* by should_stop or the memory limit */
} depth_result;

typedef struct {
    int64_t floor;  /* only deeper places are wanted; DEPTH_NONE for any */
    double epsilon; /* stop once the best is within this share of the bound */
} depth_goal;

/* One search from nothing. Fails only with LOCUS_NO_MEMORY. */
locus_code depth_search(const zone_set *zones, const domain *area, depth_goal goal,
                        const locus_runtime *runtime, depth_result *result);

/* Appends witnesses of all in the window (which may be infinite) that is deeper than `floor`: for
 * every such place there is a witness whose zones are at least as good, one by one (it is in each
 * shape of positive gain that the place is in, and in no more of negative gain). Zones of gain 0
 * are not looked at. A cell may have several witnesses, and some are not maximal. Fails with
 * LOCUS_LIMIT past `most` witnesses, or LOCUS_STOPPED, keeping what it found. */
locus_code depth_enumerate(const zone_set *zones, const domain *area, locus_box window,
                           int64_t floor, size_t most, const locus_runtime *runtime,
                           depth_spots *witnesses);

#endif
