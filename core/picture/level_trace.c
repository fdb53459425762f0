/* Finds the boundary of a level set by halving boxes.
 *
 * The shapes that hold a box whole, and those whose rims cross it, bound its depth from both sides.
 * A box that is wholly above or below the level has no boundary in it; one with few rims is swept.
 * The work so follows the length of the boundary, and not the size of the whole arrangement. Shapes
 * are partitioned in place, and boxes overlap a little, so that their pieces can be joined. */
#include "core/base/runtime.h"
#include "core/picture/level_parts.h"

enum {
    STUCK_RIMS = 64, /* rims through one point are swept together up to this many */
    STUCK_LEVELS = 8,
    SHAPES_PER_POLL = 1 << 16
};

typedef struct {
    level_work *work;
    const frame *frame;
    double overlap;    /* in working coordinates */
    size_t unpolled;   /* shapes looked at since the deadline was */
    size_t join_after; /* pieces */
} tracer;

/* What halving has achieved since the number of rims was last halved. */
typedef struct {
    size_t rims;
    unsigned levels;
    unsigned in_vain; /* halvings that left nearly all the rims in both halves */
} progress;

typedef struct {
    int64_t gains, losses; /* of the crossing shapes */
    ball around;
} cell_bounds;

static inline domain_overlap ball_overlap(ball shape, ball around) {
    vec3 offset = vec_minus(shape.center, around.center);
    double square = vec_dot(offset, offset);
    double far = shape.radius + around.radius, near = shape.radius - around.radius;
    if (square > far * far)
        return DOMAIN_OUTSIDE;
    return near > 0 && square < near * near ? DOMAIN_INSIDE : DOMAIN_PARTLY;
}

static inline domain_overlap rectangle_overlap(locus_box shape, locus_box box) {
    if (shape.x0 > box.x1 || shape.x1 < box.x0 || shape.y0 > box.y1 || shape.y1 < box.y0)
        return DOMAIN_OUTSIDE;
    return shape.x0 < box.x0 && shape.x1 > box.x1 && shape.y0 < box.y0 && shape.y1 > box.y1
               ? DOMAIN_INSIDE
               : DOMAIN_PARTLY;
}

/* The part of a cell in a box. It moves the shapes that cross that box to the front. */
static level_cell narrowed(tracer *walk, const level_cell *parent, locus_box box,
                           cell_bounds *bounds) {
    level_cell cell = {box_grown(box, walk->overlap), parent->shapes, 0, parent->base};
    if (walk->frame->sphere)
        cell.box = box_overlap(cell.box, (locus_box){-INFINITY, -90, INFINITY, 90});
    cell_bounds found = {.around = frame_box_ball(walk->frame, cell.box)};
    bool rectangles = walk->work->zones->rectangles;
    for (size_t i = 0; i < parent->count; i++) {
        level_shape shape = cell.shapes[i];
        domain_overlap overlap = rectangles ? rectangle_overlap(shape.box, cell.box)
                                            : ball_overlap(shape.round, found.around);
        cell.base += overlap == DOMAIN_INSIDE ? shape.gain : 0;
        if (overlap != DOMAIN_PARTLY || !shape.gain)
            continue;
        *(shape.gain > 0 ? &found.gains : &found.losses) += shape.gain;
        cell.shapes[i] = cell.shapes[cell.count];
        cell.shapes[cell.count++] = shape;
    }
    walk->unpolled += parent->count + 64;
    *bounds = found;
    return cell;
}

static int piece_order(const void *first, const void *second) {
    const level_piece *a = first, *b = second;
    if (a->kind != b->kind || a->backward != b->backward)
        return (int)(2 * a->kind + a->backward) - (int)(2 * b->kind + b->backward);
    if (a->source != b->source)
        return a->source < b->source ? -1 : 1;
    return (a->from > b->from) - (a->from < b->from);
}

static locus_code join_pieces(tracer *walk) {
    level_work *work = walk->work;
    level_piece *pieces = work->pieces.items, *last = pieces;
    if (!work->pieces.count)
        return LOCUS_OK;
    qsort(pieces, work->pieces.count, sizeof *pieces, piece_order);
    for (const level_piece *next = pieces + 1; next < pieces + work->pieces.count; next++) {
        if (next->kind == last->kind && next->backward == last->backward &&
            next->source == last->source && next->from <= last->to)
            last->to = greater(last->to, next->to);
        else
            *++last = *next;
    }
    work->pieces.count = (size_t)(last - pieces) + 1;
    walk->join_after = work->pieces.count + work->most_vertices / 2;
    return work->pieces.count > work->most_vertices ? LOCUS_LIMIT : LOCUS_OK;
}

static locus_code sweep(tracer *walk, const level_cell *cell, domain_overlap overlap) {
    locus_code code = level_sweep(walk->work, cell, overlap);
    walk->unpolled += 256 * cell->count;
    if (!code &&
        !runtime_affords(walk->work->runtime, walk->work->pieces.capacity * sizeof(level_piece)))
        return LOCUS_NO_MEMORY;
    return !code && walk->work->pieces.count > walk->join_after ? join_pieces(walk) : code;
}

/* The loops will bridge a knot. It is remembered in case the set is nothing but that point. */
static locus_code note_knot(tracer *walk, const level_cell *cell) {
    level_work *work = walk->work;
    if (!(work->zones->flags[cell->shapes[0].zone] & ZONE_CLOSED))
        return LOCUS_OK;
    if (work->knots.count >= work->most_vertices)
        return LOCUS_LIMIT;
    return ARRAY_PUSH(&work->knots, box_center(cell->box)) ? LOCUS_OK : LOCUS_NO_MEMORY;
}

static void halve(const frame *frame, locus_box box, locus_box halves[2]) {
    double wide = box.x1 - box.x0;
    if (frame->sphere)
        wide *= wide > 90 ? 2 : cos(greater(greater(box.y0, -box.y1), 0) * RADIANS_PER_DEGREE);
    halves[0] = halves[1] = box;
    if (wide > box.y1 - box.y0)
        halves[0].x1 = halves[1].x0 = box_center(box).x;
    else
        halves[0].y1 = halves[1].y0 = box_center(box).y;
}

static bool is_worth_sweeping(const tracer *walk, const level_cell *cell, progress made) {
    if (walk->work->zones->rectangles)
        return level_has_few_lines(cell);
    return cell->count >> made.in_vain / 2 <= LEVEL_FEW_RIMS ||
           (cell->count <= STUCK_RIMS && made.levels >= STUCK_LEVELS);
}

static locus_code trace_box(tracer *walk, const level_cell *parent, locus_box box, progress made);

static locus_code trace_halves(tracer *walk, const level_cell *cell, locus_box box, progress made) {
    locus_box halves[2];
    cell_bounds unused;
    halve(walk->frame, box, halves);
    size_t most = cell->count - cell->count / 16;
    if (made.levels++ >= STUCK_LEVELS && narrowed(walk, cell, halves[0], &unused).count >= most &&
        narrowed(walk, cell, halves[1], &unused).count >= most)
        made.in_vain++;
    locus_code code = trace_box(walk, cell, halves[0], made);
    return code ? code : trace_box(walk, cell, halves[1], made);
}

static bool is_below(const level_work *work, const level_cell *cell, const cell_bounds *bounds) {
    int64_t spare = cell->base + bounds->gains - work->least;
    return spare < 0 || (!work->zones->rectangles && cell->count > LEVEL_FEW_RIMS &&
                         level_shapes_conflict(work->zones, cell, bounds->around) > spare);
}

static locus_code trace_box(tracer *walk, const level_cell *parent, locus_box box, progress made) {
    level_work *work = walk->work;
    if (walk->unpolled > SHAPES_PER_POLL) {
        walk->unpolled = 0;
        if (runtime_stopped(work->runtime))
            return LOCUS_STOPPED;
    }
    domain_overlap overlap = domain_classify(work->area, box_grown(box, walk->overlap));
    if (overlap == DOMAIN_OUTSIDE)
        return LOCUS_OK;
    cell_bounds bounds;
    level_cell cell = narrowed(walk, parent, box, &bounds);
    if (is_below(work, &cell, &bounds))
        return LOCUS_OK;
    if (cell.base + bounds.losses >= work->least)
        cell = (level_cell){cell.box, cell.shapes, 0, work->least};
    if (cell.count <= made.rims / 2)
        made = (progress){.rims = cell.count};
    bool smallest = bounds.around.radius <= walk->frame->tau / 2;
    if (smallest && !work->zones->rectangles && cell.count > STUCK_RIMS)
        return note_knot(walk, &cell);
    if (smallest || is_worth_sweeping(walk, &cell, made))
        return sweep(walk, &cell, overlap);
    return trace_halves(walk, &cell, box, made);
}

locus_code level_trace(level_work *work) {
    const frame *frame = &work->zones->frame;
    double unit = frame->sphere ? EARTH_RADIUS * RADIANS_PER_DEGREE : 1;
    tracer walk = {work, frame, frame->tau / 8 / unit, 0, work->most_vertices};
    level_cell all;
    locus_code code = level_shapes_list(work->zones, &all) ? LOCUS_OK : LOCUS_NO_MEMORY;
    if (!code)
        code = trace_box(&walk, &all, domain_bounds(work->area), (progress){.rims = SIZE_MAX});
    free(all.shapes);
    return code ? code : join_pieces(&walk);
}
