/* The boundary of polygons, as walls that a footprint must keep clear of.
 *
 * In the plane a wall is an edge. On the sphere it is an arc of a circle, which is exact for a
 * meridian or a parallel. Any other edge is followed by arcs to within 4 tau, about two
 * micrometres (or less closely, if that would take over 200,000 more arcs), and the footprint
 * grows by half as much again, so that it never leaves the region. */
#ifndef CORE_GEOMETRY_DOMAIN_WALLS_H
#define CORE_GEOMETRY_DOMAIN_WALLS_H

#include "core/geometry/domain_parts.h"

/* The region is on its left. On the sphere it runs counterclockwise round `axis`, from angle 0. */
typedef struct {
    vec3 from, to;         /* embedded */
    vec3 heading, arrival; /* unit vectors along it, at those ends */
    vec3 axis;             /* sphere: a unit vector */
    double colatitude;     /* sphere: the angle from the axis to the wall */
    curve path;
} wall;

typedef struct walls {
    frame frame;
    footprint shape;
    ARRAY(wall) list;
    /* The tree holds shadows on the plane of these vectors. No shadow is farther from another than
     * the things that cast them, and shadows have no seam or pole. */
    vec3 across, up;
    box_tree tree;
} walls;

/* Fails with LOCUS_NO_MEMORY or LOCUS_STOPPED. The caller frees the result even then. */
locus_code walls_new(const domain *whole, footprint shape, const locus_runtime *runtime,
                     walls **result);
void walls_free(walls *set);

/* Sphere: the arc beside a wall, at another angle from its axis. */
curve wall_parallel(const wall *side, double colatitude);
/* Visits the walls that a footprint could meet with its centre on the curve. */
bool walls_near(const walls *set, const curve *path, bool (*visit)(void *context, size_t index),
                void *context);
/* Visits the walls that may pass within tau of an embedded point. */
bool walls_at(const walls *set, vec3 at, bool (*visit)(void *context, size_t index), void *context);
/* Whether the footprint, at an embedded point and less `give` all round, has some of the wall
 * strictly inside it. */
bool wall_blocks(const walls *set, const wall *side, vec3 center, double give);
/* Whether no wall blocks the whole footprint at a working point. */
bool walls_admit(const walls *set, locus_point center);

#endif
