/* Runs of vertices that grow as they are drawn: rings or lines. */
#ifndef CORE_PICTURE_FIGURE_H
#define CORE_PICTURE_FIGURE_H

#include "core/base/array.h"
#include "core/geometry/region.h"

typedef ARRAY(locus_point) point_list;

/* Empty when zeroed. A ring need not repeat its first vertex. */
typedef struct {
    point_list points;
    ARRAY(size_t) ends;
} figure;

static inline locus_paths figure_paths(const figure *drawn) {
    return (locus_paths){drawn->points.items, drawn->ends.items, NULL, drawn->ends.count};
}

static inline path_run figure_run(const figure *drawn, size_t run) {
    locus_paths paths = figure_paths(drawn);
    return paths_run(&paths, run);
}

/* Both are false without memory. The first leaves out a vertex that repeats the one before. */
bool figure_add(figure *drawn, locus_point p);
/* Ends the run in hand, if it has a vertex. */
bool figure_end_run(figure *drawn);
void figure_free(figure *drawn);

/* Swaps left and right. */
void figure_reverse(figure *drawn);

/* Positive if the ring runs counterclockwise. */
double ring_area(path_run ring);

#endif
