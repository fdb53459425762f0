/* Best-first search over a cell tree. */
#ifndef CORE_DEPTH_ROUNDS_H
#define CORE_DEPTH_ROUNDS_H

#include "core/depth/cell_tree.h"

typedef struct {
    depth_goal goal;
    double progress_scale;  /* from a depth to the value that is reported; 0 for no reports */
    depth_spots *witnesses; /* if these are wanted instead of the best, and how many at most */
    size_t most_witnesses;
} rounds_plan;

/* Searches until no cell can beat the best place, or it is cut short; a later run goes on from
 * there. Fails with LOCUS_NO_MEMORY if memory ran out before any place was found. */
locus_code rounds_run(cell_tree *tree, rounds_plan plan, const locus_runtime *runtime,
                      depth_result *result);

#endif
