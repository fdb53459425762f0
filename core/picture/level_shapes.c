#include "core/base/sort.h"
#include "core/depth/zone_store.h"
#include "core/picture/level_parts.h"

enum { DIRECTIONS = 1024 };

/* Rims that differ by less than this could not be intersected reliably, so they are made equal. */
static double snapped(double number, double tau) {
    return rint(number / (tau / 32)) * (tau / 32) + 0.0;
}

level_shape level_shape_of(const zone_set *zones, size_t index) {
    unsigned flags = zones->flags[index];
    double tau = zones->frame.tau;
    bool grows = !(flags & ZONE_CLOSED) != !(flags & ZONE_OUTER);
    double growth = (grows ? tau : -tau) / 2 - zone_nudge(zones->weight[index], flags, tau);
    level_shape shape = {
        .gain = zones->columns.gain[index], .zone = (uint32_t)index, .anchor = ZONE_NO_ANCHOR};
    if (zones->rectangles) {
        shape.box = box_grown(shape_box(&zones->columns, index), growth);
        return shape;
    }
    ball stored = shape_ball(&zones->columns, index);
    vec3 center = {snapped(stored.center.x, tau), snapped(stored.center.y, tau),
                   snapped(stored.center.z, tau)};
    shape.round = (ball){center, stored.radius + growth};
    if (shape.gain > 0 && !(flags & (ZONE_OUTER | ZONE_FLIPPED)))
        shape.anchor = zones->anchor[index];
    return shape;
}

/* A ball's four numbers are read as a box's. */
static bool same_rim(const level_shape *a, const level_shape *b) {
    return a->box.x0 == b->box.x0 && a->box.y0 == b->box.y0 && a->box.x1 == b->box.x1 &&
           a->box.y1 == b->box.y1;
}

static uint64_t rim_hash(const level_shape *shape) {
    const double numbers[] = {shape->box.x0, shape->box.y0, shape->box.x1, shape->box.y1};
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        hash = (hash ^ (uint64_t)sort_key(numbers[i])) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 32;
    }
    return hash;
}

bool level_shapes_list(const zone_set *zones, level_cell *all) {
    size_t places = 2;
    while (places < 2 * zones->columns.count)
        places *= 2;
    uint32_t *seen = calloc(places, sizeof *seen); /* 1 + the index of a shape, by its hash */
    *all = (level_cell){.shapes = array_new(zones->columns.count, sizeof *all->shapes),
                        .base = zones->base};
    bool ready = seen && all->shapes;
    for (size_t i = 0; ready && i < zones->columns.count; i++) {
        level_shape shape = level_shape_of(zones, i);
        if (!shape.gain || (zones->rectangles ? box_is_empty(shape.box) : shape.round.radius <= 0))
            continue;
        size_t place = rim_hash(&shape) & (places - 1);
        while (seen[place] && !same_rim(&shape, &all->shapes[seen[place] - 1]))
            place = (place + 1) & (places - 1);
        if (seen[place]) {
            all->shapes[seen[place] - 1].gain += shape.gain;
        } else {
            all->shapes[all->count++] = shape;
            seen[place] = (uint32_t)all->count;
        }
    }
    free(seen);
    return ready;
}

/* Boyer and Moore's vote: the anchor of most shapes, if more than half have the same. */
static uint32_t commonest_anchor(const level_cell *cell) {
    uint32_t anchor = ZONE_NO_ANCHOR;
    for (size_t i = 0, lead = 0; i < cell->count; i++) {
        anchor = lead ? anchor : cell->shapes[i].anchor;
        lead += cell->shapes[i].anchor == anchor ? 1 : -1;
    }
    return anchor;
}

/* The cell lies in directions ahead + t * aside from the facility, for t from -1 to 1. Each ball
 * faces some of those, from one end on. They are counted in buckets, to the ball's advantage. */
static int64_t lost_in_every_direction(const level_cell *cell, uint32_t anchor, vec3 facility,
                                       vec3 ahead, vec3 aside) {
    int64_t change[DIRECTIONS + 1], total = 0, most = 0;
    size_t buckets = 4 * cell->count < DIRECTIONS ? 4 * cell->count : DIRECTIONS;
    memset(change, 0, (buckets + 1) * sizeof *change);
    for (size_t i = 0; i < cell->count; i++) {
        const level_shape *shape = &cell->shapes[i];
        if (shape->anchor != anchor || shape->gain <= 0)
            continue;
        vec3 toward = vec_minus(shape->round.center, facility);
        double slope = vec_dot(toward, aside);
        double edge = (1 - vec_dot(toward, ahead) / slope) / 2 * (double)buckets;
        size_t bucket = (size_t)lesser(greater(slope < 0 ? edge + 1 : edge, 0), (double)buckets);
        total += shape->gain;
        change[slope < 0 || slope == 0 ? 0 : bucket] += shape->gain;
        change[slope < 0 ? bucket : buckets] -= shape->gain;
    }
    for (size_t i = 0; i < buckets; change[i + 1] += change[i], i++)
        most = change[i] > most ? change[i] : most;
    return total - most;
}

int64_t level_shapes_conflict(const zone_set *zones, const level_cell *cell, ball around) {
    const frame *frame = &zones->frame;
    uint32_t anchor = commonest_anchor(cell);
    locus_record record;
    if (anchor == ZONE_NO_ANCHOR || !locus_layer_get(zones->facilities, anchor, &record))
        return 0;
    locus_point at = {record.field[LOCUS_X], record.field[LOCUS_Y]};
    vec3 facility = frame_embed(frame, frame_in(frame, at)), east, north;
    frame_tangents(frame, facility, &east, &north);
    vec3 offset = vec_minus(around.center, facility);
    double x = vec_dot(offset, east), y = vec_dot(offset, north), distance = hypot(x, y);
    double radius = around.radius + frame->tau;
    if (distance < 1.1 * radius)
        return 0;
    double spread = radius / sqrt((distance - radius) * (distance + radius));
    return lost_in_every_direction(cell, anchor, facility, vec_step(vec_scaled(east, x), north, y),
                                   vec_step(vec_scaled(east, -y * spread), north, x * spread));
}
