#include "core/clearance/scene.h"

#include <stdlib.h>

#define GAP_SHARE 2.5e-7 /* of the diagonal; a quarter of what `optimal` promises */

/* The frame's is half the globe as soon as anything crosses the antimeridian or a pole. */
static double diagonal_of(const frame *frame, const crowd *obstacles) {
    double north_south = gauge_size(frame, frame->bounds).y;
    if (!frame->sphere || north_south == 0)
        return frame->diagonal;
    const crowd_node *root = &obstacles->nodes[1];
    return lesser(frame->diagonal, greater(north_south, vec_distance(root->low, root->high)));
}

locus_code scene_open(scene *where, const frame *frame, crowd *obstacles,
                      const locus_region *region, const locus_runtime *runtime,
                      locus_error *error) {
    double reach = greater(obstacles->nodes[1].reach, obstacles->nodes[1].reach_y);
    *where = (scene){.frame = *frame, .obstacles = obstacles, .runtime = runtime};
    where->tie = frame->tau / reach;
    where->gap =
        greater(GAP_SHARE * diagonal_of(frame, obstacles) / greater(reach, 1), 8 * where->tie);
    return terrain_open(&where->land, region, frame, error);
}

void scene_close(scene *where) {
    terrain_close(&where->land);
}

static double shortened(double number, double tie) {
    int digits = (int)floor(-log10(1e4 * tie));
    double power = pow(10, abs(digits));
    double rounded = digits < 0 ? round(number / power) * power : round(number * power) / power;
    return fabs(rounded - number) <= tie / 16 ? rounded + 0.0 : number;
}

locus_point scene_publish(const scene *where, locus_point p) {
    double tie = where->frame.tau;
    if (where->frame.space == LOCUS_LON_LAT)
        tie /= EARTH_RADIUS * RADIANS_PER_DEGREE;
    p = frame_out(&where->frame, p);
    return (locus_point){shortened(p.x, tie), shortened(p.y, tie)};
}
