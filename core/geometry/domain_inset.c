/* The centres at which a footprint fits.
 *
 * Boxes in the plane and discs have closed forms. In a polygon, a footprint on the boundary of the
 * answer touches a wall: it slides along one, or swings round a corner that juts in. Each such
 * track is trimmed by the walls near it. That is O(n log n) when the footprint is not much larger
 * than the edges, and about O(n sqrt n) when it is. */
#include "core/base/error.h"
#include "core/base/runtime.h"
#include "core/geometry/domain_trim.h"
#include "core/geometry/region.h"

static bool add_inset_box(domain *inset, locus_box box, footprint shape) {
    locus_point middle = box_center(box);
    box = (locus_box){box.x0 + shape.half_width, box.y0 + shape.half_height,
                      box.x1 - shape.half_width, box.y1 - shape.half_height};
    if (box_is_empty(box_grown(box, inset->slack)))
        return true;
    return domain_add_box(inset, box_with(box, middle));
}

static bool corners_are_in_disc(const domain *inset, locus_point p) {
    return hypot(fabs(p.x - inset->disc.center.x) + inset->shape.half_width,
                 fabs(p.y - inset->disc.center.y) + inset->shape.half_height) <= inset->disc.radius;
}

/* A rectangle has one arc for each corner that can run along the rim. */
static bool add_inset_disc(domain *inset, locus_point center, double radius, footprint shape) {
    double wide = shape.half_width, high = shape.half_height;
    double room = radius - (shape.round ? wide : hypot(wide, high));
    if (room < -inset->frame.tau / 4)
        return true;
    if (shape.round || room <= inset->frame.tau / 4)
        return domain_add_disc(inset, center, shape.round ? room : 0);
    inset->disc = (ball){{center.x, center.y, 0}, radius};
    inset->shape = shape;
    inset->interior = corners_are_in_disc;
    for (int corner = 0; corner < 4; corner++) {
        double x = corner & 1 ? 1 : -1, y = corner & 2 ? 1 : -1;
        vec3 first = x == y ? (vec3){x, 0, 0} : (vec3){0, y, 0};
        circle rim = {
            {center.x - x * wide, center.y - y * high, 0}, first, {-first.y, first.x, 0}, radius};
        curve arc = {true, asin((x == y ? high : wide) / radius),
                     acos((x == y ? wide : high) / radius), .circle = rim};
        if (!ARRAY_PUSH(&inset->boundary, arc))
            return false;
    }
    return true;
}

typedef struct {
    domain *inset;
    const wall *side;
    const locus_runtime *runtime;
    locus_code code;
    trim_hints hints;
} tracker;

/* A footprint that is clear of the walls is wholly in the region or wholly out of it. */
static void add_track(tracker *rail, curve track) {
    domain *inset = rail->inset;
    curves *kept = &inset->boundary;
    size_t first = kept->count;
    if (!rail->code && !domain_trim(inset->walls, &track, &rail->hints, kept))
        rail->code = LOCUS_NO_MEMORY;
    if (!rail->code && runtime_stopped(rail->runtime))
        rail->code = LOCUS_STOPPED;
    for (size_t i = kept->count; i-- > first;)
        if (!domain_holds(inset->whole,
                          curve_at(&inset->frame, &kept->items[i], kept->items[i].t0)))
            kept->items[i] = kept->items[--kept->count];
}

static vec3 left_of(const frame *frame, vec3 at, vec3 heading) {
    return vec_cross(frame->sphere ? vec_scaled(at, 1 / EARTH_RADIUS) : (vec3){0, 0, 1}, heading);
}

/* The quadrant to the left of a heading, clockwise from the upper right. */
static int quadrant_beside(vec3 heading) {
    if (heading.y <= 0)
        return heading.x >= 0 ? 0 : 1;
    return heading.x >= 0 ? 3 : 2;
}

static locus_point corner_beside(footprint shape, vec3 at, int quadrant) {
    return (locus_point){at.x + (quadrant < 2 ? 1 : -1) * shape.half_width,
                         at.y + (quadrant % 3 ? -1 : 1) * shape.half_height};
}

static void slide_along(tracker *rail) {
    const wall *side = rail->side;
    const frame *frame = &rail->inset->frame;
    footprint shape = rail->inset->walls->shape;
    if (frame->sphere) {
        double colatitude = side->colatitude - shape.half_width / EARTH_RADIUS;
        if (colatitude * EARTH_RADIUS >= -frame->tau / 4)
            add_track(rail, wall_parallel(side, greater(colatitude, 0)));
    } else if (shape.round) {
        vec3 left = left_of(frame, side->from, side->heading);
        add_track(rail,
                  curve_segment(frame_unembed(frame, vec_step(side->from, left, shape.half_width)),
                                frame_unembed(frame, vec_step(side->to, left, shape.half_width))));
    } else {
        int quadrant = quadrant_beside(side->heading);
        add_track(rail, curve_segment(corner_beside(shape, side->from, quadrant),
                                      corner_beside(shape, side->to, quadrant)));
    }
}

/* Round the end of the wall in hand, if another starts there and turns right. */
static bool swing_to(void *context, size_t index) {
    tracker *rail = context;
    const frame *frame = &rail->inset->frame;
    const wall *side = rail->side, *next = &rail->inset->walls->list.items[index];
    footprint shape = rail->inset->walls->shape;
    vec3 left = left_of(frame, side->to, side->arrival);
    double turn = atan2(-vec_dot(next->heading, left), vec_dot(next->heading, side->arrival));
    if (turn <= 0 || vec_distance(side->to, next->from) > frame->tau)
        return true;
    if (!shape.round) {
        for (int q = quadrant_beside(side->arrival); q != quadrant_beside(next->heading);
             q = (q + 1) % 4)
            add_track(rail, curve_segment(corner_beside(shape, side->to, q),
                                          corner_beside(shape, side->to, (q + 1) % 4)));
    } else if (turn * shape.half_width > frame->tau / 16) {
        curve arc = curve_rim(frame, (ball){side->to, frame_chord(frame, shape.half_width)});
        arc.circle.first = left;
        arc.circle.second = side->arrival;
        arc.t1 = turn;
        add_track(rail, arc);
    }
    return !rail->code;
}

static bool is_clear_of_walls(const domain *inset, locus_point p) {
    return domain_holds(inset->whole, p) && walls_admit(inset->walls, p);
}

static locus_code add_inset_polygons(domain *inset, footprint shape, const locus_runtime *runtime) {
    tracker rail = {inset, NULL, runtime,
                    .code = walls_new(inset->whole, shape, runtime, &inset->walls)};
    if (rail.code)
        return rail.code;
    inset->bounds = inset->whole->bounds;
    if (!inset->walls->list.count) /* the whole globe */
        return domain_add_box(inset, inset->bounds) ? LOCUS_OK : LOCUS_NO_MEMORY;
    inset->interior = is_clear_of_walls;
    for (size_t i = 0; i < inset->walls->list.count && !rail.code; i++) {
        rail.side = &inset->walls->list.items[i];
        slide_along(&rail);
        walls_at(inset->walls, rail.side->to, swing_to, &rail);
    }
    return rail.code;
}

static locus_code add_inset(domain *inset, const locus_region *region, footprint shape,
                            const locus_runtime *runtime) {
    const frame *frame = &inset->frame;
    const domain *whole = inset->whole;
    if (!whole->interior)
        return LOCUS_OK;
    if (whole->is_box && !frame->sphere)
        return add_inset_box(inset, whole->bounds, shape) ? LOCUS_OK : LOCUS_NO_MEMORY;
    if (whole->is_box || region->kind != LOCUS_REGION_DISC)
        return add_inset_polygons(inset, shape, runtime);
    return add_inset_disc(inset, frame_in(frame, region->center), domain_disc_radius(region, frame),
                          shape)
               ? LOCUS_OK
               : LOCUS_NO_MEMORY;
}

locus_code domain_new_inset(const locus_region *region, const frame *frame, footprint shape,
                            const locus_runtime *runtime, domain **result, locus_error *error) {
    if (shape.round)
        shape.half_height = shape.half_width;
    domain *whole;
    locus_code code = domain_new(region, frame, &whole, error);
    *result = whole;
    if (!whole || greater(shape.half_width, shape.half_height) <= frame->tau)
        return code;
    *result = NULL;
    domain *inset = domain_begin(frame);
    if (!inset) {
        domain_free(whole);
        return error_no_memory(error);
    }
    inset->whole = whole;
    if (!whole->is_box) { /* a footprint with no width would pass through walls */
        shape.half_width = greater(shape.half_width, frame->tau / 2);
        shape.half_height = greater(shape.half_height, frame->tau / 2);
    }
    return domain_finish(inset, add_inset(inset, region, shape, runtime), result, error);
}
