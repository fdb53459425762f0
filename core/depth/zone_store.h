/* Writing zones into a set: for the code that builds and updates one. */
#ifndef CORE_DEPTH_ZONE_STORE_H
#define CORE_DEPTH_ZONE_STORE_H

#include "core/depth/zones.h"

/* The gains of a set add up to less than this; a new set uses an eighth of it. */
#define ZONE_GAIN_LIMIT 0x1p60

/* A zone with its geometry embedded. */
typedef struct {
    vec3 center;
    double radius, radius_y; /* chords */
    double opposite;         /* on the sphere, the chord from the antipode to the rim */
    double weight;
    uint32_t slot, anchor;
    unsigned flags;
} zone_draft;

/* A set of `count` zones that are yet to be put, with no scale or tree. NULL without memory. */
zone_set *zone_set_new(const frame *frame, bool rectangles, size_t count);
/* Frees the arrays and tree, but not what the zones were made from. */
void zone_set_discard(zone_set *set);
size_t zone_set_bytes_for(size_t count);
/* Chooses the quantum and unit, for weights whose sizes have this sum and this maximum. */
void zone_set_scale(zone_set *set, double total, double largest);

zone_draft zone_draft_of(const zone_set *set, const zone *plain);
/* Sets the draft's radius to a length. */
void zone_draft_size(const zone_set *set, zone_draft *draft, double radius);
/* Nudges and stores a zone. It leaves the tree alone. */
void zone_put(zone_set *set, size_t index, const zone_draft *draft);
/* These two keep the tree current. The first is false without memory. */
bool zone_append(zone_set *set, const zone_draft *draft);
void zone_erase(zone_set *set, size_t index);

/* Drops erased zones, sorts the rest in space and builds the tree. False without memory, and then
 * the set is as it was. */
bool zone_set_arrange(zone_set *set);

/* How far the stored rim lies outside the true one. */
static inline double zone_nudge(double weight, unsigned flags, double tau) {
    bool wanted = weight >= 0, good_inside = wanted != !!(flags & ZONE_OUTER);
    double to_bad_side = wanted == !!(flags & ZONE_CLOSED) ? ZONE_GRACE : -ZONE_GUARD;
    return (good_inside ? to_bad_side : -to_bad_side) * tau;
}

static inline ball shape_ball(const zone_columns *shapes, size_t i) {
    double *const *shape = shapes->shape;
    return (ball){{shape[BALL_X][i], shape[BALL_Y][i], shape[BALL_Z] ? shape[BALL_Z][i] : 0},
                  shape[BALL_RADIUS][i]};
}

static inline locus_box shape_box(const zone_columns *shapes, size_t i) {
    double *const *shape = shapes->shape;
    return (locus_box){shape[RECT_X0][i], shape[RECT_Y0][i], shape[RECT_X1][i], shape[RECT_Y1][i]};
}

/* How far the point is outside the stored shape; negative inside it. */
double shape_gap(const zone_set *set, size_t index, const stand *point);

/* The embedded centre of the zone as its problem means it. */
vec3 zone_center(const zone_set *set, size_t index);

#endif
