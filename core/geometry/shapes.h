/* Small shapes that travel by value. */
#ifndef CORE_GEOMETRY_SHAPES_H
#define CORE_GEOMETRY_SHAPES_H

#include "core/base/numbers.h"
#include "core/locus.h"

#define TURN (2 * M_PI)
#define RADIANS_PER_DEGREE (M_PI / 180)

typedef struct {
    double x, y, z;
} vec3;

typedef struct {
    vec3 center;
    double radius;
} ball;

static inline vec3 vec_minus(vec3 a, vec3 b) {
    return (vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vec3 vec_scaled(vec3 a, double factor) {
    return (vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* from + distance * direction */
static inline vec3 vec_step(vec3 from, vec3 direction, double distance) {
    return (vec3){from.x + direction.x * distance, from.y + direction.y * distance,
                  from.z + direction.z * distance};
}

static inline double vec_dot(vec3 a, vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3 vec_cross(vec3 a, vec3 b) {
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec_length(vec3 a) {
    return sqrt(vec_dot(a, a));
}

static inline double vec_distance(vec3 a, vec3 b) {
    return vec_length(vec_minus(a, b));
}

#define BOX_EMPTY ((locus_box){INFINITY, INFINITY, -INFINITY, -INFINITY})

static inline bool box_is_empty(locus_box box) {
    return !(box.x0 <= box.x1 && box.y0 <= box.y1);
}

static inline locus_box box_around(locus_point p, double radius) {
    return (locus_box){p.x - radius, p.y - radius, p.x + radius, p.y + radius};
}

static inline locus_box box_grown(locus_box box, double by) {
    return (locus_box){box.x0 - by, box.y0 - by, box.x1 + by, box.y1 + by};
}

static inline locus_box box_union(locus_box a, locus_box b) {
    return (locus_box){lesser(a.x0, b.x0), lesser(a.y0, b.y0), greater(a.x1, b.x1),
                       greater(a.y1, b.y1)};
}

static inline locus_box box_overlap(locus_box a, locus_box b) {
    return (locus_box){greater(a.x0, b.x0), greater(a.y0, b.y0), lesser(a.x1, b.x1),
                       lesser(a.y1, b.y1)};
}

static inline locus_box box_with(locus_box box, locus_point p) {
    return box_union(box, (locus_box){p.x, p.y, p.x, p.y});
}

static inline bool box_holds(locus_box box, locus_point p) {
    return box.x0 <= p.x && p.x <= box.x1 && box.y0 <= p.y && p.y <= box.y1;
}

static inline locus_point box_center(locus_box box) {
    return (locus_point){(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
}

#endif
