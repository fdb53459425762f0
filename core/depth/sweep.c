/* The deepest face that reaches into a cell either fills it, or is bounded there by a rim with the
 * face on its good side, or by the edge of the domain or of a facility guard. So each such curve is
 * swept: the other shapes cut it into ranges, and a running sum over their sorted ends gives the
 * depth of each piece. A rim is followed a hair inside its good side, which makes a rim that
 * coincides with it no special case. For m shapes and e edges this costs O((m + e) m log m). */
#include "core/depth/sweep.h"

#include "core/base/sort.h"
#include "core/depth/zone_store.h"

#define HAIR (ZONE_GRACE / 4)

enum {
    PAIR_WORK = 16,     /* two shapes that do not meet */
    MEETING_WORK = 150, /* two that do */
    MANY_CURVES = 256,
    POLL_WORK = 1 << 20,
    MASK_BITS = 64
};

/* A witness, with a bit for each crossing shape whose good side it is on. */
typedef struct {
    depth_spot spot;
    uint64_t good;
} masked_spot;

typedef struct {
    quest *hunt;
    const opened_cell *open;
    zone_indexes guards;
    ARRAY(keyed) events; /* item: twice the number of a shape or guard, plus 1 on leaving it */
    ARRAY(masked_spot) maximal;
    int64_t ceiling; /* the deepest that was seen and not ruled out */
    uint64_t next_poll;
    bool on_boundary; /* the curve in hand is known to be in the domain */
} sweeper;

static bool keeps_going(sweeper *sweep) {
    quest *hunt = sweep->hunt;
    if (hunt->work >= sweep->next_poll) {
        sweep->next_poll = hunt->work + POLL_WORK;
        quest_must_end(hunt);
    }
    return !hunt->stopped && !hunt->out_of_memory && sweep->ceiling < sweep->open->bound;
}

static bool allowed(const sweeper *sweep, locus_point p) {
    cell place = sweep->open->place;
    place.in_domain |= sweep->on_boundary;
    return quest_allows(sweep->hunt, &place, p);
}

static void offer_best(sweeper *sweep, const curve *path, double t, int64_t depth) {
    if (depth > sweep->hunt->best.depth) {
        locus_point p = curve_at(&sweep->hunt->land->zones->frame, path, t);
        if (!allowed(sweep, p))
            return;
        quest_improve(sweep->hunt, (depth_spot){p, depth});
    }
    sweep->ceiling = depth > sweep->ceiling ? depth : sweep->ceiling;
}

/* In a cell with few shapes, only the witnesses that no other one dominates are kept. */
static void offer_witness(sweeper *sweep, const curve *path, double t, int64_t depth,
                          uint64_t good) {
    bool masked = sweep->open->crossing.count <= MASK_BITS;
    for (size_t i = 0; masked && i < sweep->maximal.count; i++)
        if (!(good & ~sweep->maximal.items[i].good))
            return;
    depth_spot spot = {curve_at(&sweep->hunt->land->zones->frame, path, t), depth};
    if (!allowed(sweep, spot.at))
        return;
    for (size_t i = sweep->maximal.count; masked && i-- > 0;)
        if (!(sweep->maximal.items[i].good & ~good))
            sweep->maximal.items[i] = sweep->maximal.items[--sweep->maximal.count];
    if (!ARRAY_PUSH(&sweep->maximal, (masked_spot){spot, good}))
        sweep->hunt->out_of_memory = true;
    if (depth == sweep->open->bound)
        sweep->ceiling = depth;
}

static amount gain_of(const sweeper *sweep, size_t number) {
    const zone_columns *crossing = &sweep->open->crossing;
    return number < crossing->count ? crossing->gain[number] : -SWEEP_BARRED;
}

static spans spans_of(const sweeper *sweep, size_t number, const curve *path) {
    const zone_set *zones = sweep->hunt->land->zones;
    const zone_columns *crossing = &sweep->open->crossing;
    if (number < crossing->count)
        return spans_inside(zones, crossing, number, path);
    size_t guard = sweep->guards.items[number - crossing->count];
    if (zones->rectangles)
        return spans_inside(zones, &zones->facility_guards->columns, guard, path);
    return spans_in_ball(&zones->frame, path,
                         quest_barrier(sweep->hunt, &sweep->open->place, guard));
}

typedef struct {
    amount depth;
    uint64_t good;
} running_sum;

static uint64_t bit_of(const sweeper *sweep, size_t number) {
    return number < MASK_BITS && number < sweep->open->crossing.count ? (uint64_t)1 << number : 0;
}

/* Lists where the path enters and leaves each shape, sorted, and finds how things stand at its
 * start. */
static bool cut_path(sweeper *sweep, const curve *path, running_sum *start) {
    size_t total = sweep->open->crossing.count + sweep->guards.count;
    sweep->events.count = 0;
    for (size_t number = 0; number < total; number++) {
        spans inside = spans_of(sweep, number, path);
        bool starts_in = inside.count && inside.range[0].from == path->t0;
        start->depth += starts_in ? gain_of(sweep, number) : 0;
        start->good |= starts_in == (gain_of(sweep, number) > 0) ? bit_of(sweep, number) : 0;
        if (!ARRAY_RESERVE(&sweep->events, 2 * (sweep->events.count + 2 * SPANS_MAX)))
            sweep->hunt->out_of_memory = true;
        sweep->hunt->work += inside.count ? MEETING_WORK : PAIR_WORK;
        if (!keeps_going(sweep))
            return false;
        for (size_t r = 0; r < inside.count; r++) {
            if (inside.range[r].from > path->t0)
                sweep->events.items[sweep->events.count++] =
                    (keyed){sort_key(inside.range[r].from), 2 * (int64_t)number};
            if (inside.range[r].to < path->t1)
                sweep->events.items[sweep->events.count++] =
                    (keyed){sort_key(inside.range[r].to), 2 * (int64_t)number + 1};
        }
    }
    if (sweep->events.count)
        sort_keyed(sweep->events.items, sweep->events.items + sweep->events.count,
                   sweep->events.count);
    return true;
}

static amount change_at(const sweeper *sweep, keyed event) {
    amount gain = gain_of(sweep, (size_t)event.item / 2);
    return event.item % 2 ? -gain : gain;
}

/* Offers each piece of a path within the cell; as witnesses, only those better than both sides. */
static void sweep_part(sweeper *sweep, const curve *path) {
    running_sum sum = {sweep->open->inside, 0};
    if (!cut_path(sweep, path, &sum))
        return;
    const keyed *events = sweep->events.items;
    size_t count = sweep->events.count;
    double from = path->t0;
    bool rose = true; /* whether something was gained on the way into this piece */
    for (size_t next = 0;;) {
        double to = next < count ? sort_number(events[next].key) : path->t1;
        running_sum piece = sum;
        bool gains = false, loses = next == count, last = next == count;
        for (int64_t key = last ? 0 : events[next].key; next < count && events[next].key == key;
             next++) {
            amount change = change_at(sweep, events[next]);
            *(change > 0 ? &gains : &loses) = true;
            sum.depth += change;
            sum.good ^= bit_of(sweep, (size_t)events[next].item / 2);
        }
        if (!sweep->hunt->witnesses && piece.depth > sweep->ceiling)
            offer_best(sweep, path, (from + to) / 2, (int64_t)piece.depth);
        else if (sweep->hunt->witnesses && rose && loses && piece.depth > sweep->hunt->best.depth)
            offer_witness(sweep, path, (from + to) / 2, (int64_t)piece.depth, piece.good);
        if (last)
            return;
        from = to;
        rose = gains;
    }
}

static bool sweep_curve(sweeper *sweep, curve path) {
    spans within = cell_spans(sweep->hunt->land, &sweep->open->place, &path);
    sweep->hunt->work += 2 * MEETING_WORK;
    for (size_t r = 0; r < within.count && keeps_going(sweep); r++) {
        path.t0 = within.range[r].from;
        path.t1 = within.range[r].to;
        sweep_part(sweep, &path);
    }
    return keeps_going(sweep);
}

static bool sweep_boundary(void *context, const curve *piece, size_t index) {
    (void)index;
    return sweep_curve(context, *piece);
}

static bool sweep_rim(sweeper *sweep, size_t number) {
    const zone_set *zones = sweep->hunt->land->zones;
    const zone_columns *crossing = &sweep->open->crossing;
    size_t guard = number < crossing->count ? 0 : sweep->guards.items[number - crossing->count];
    double outward = (gain_of(sweep, number) > 0 ? -HAIR : HAIR) * zones->frame.tau;
    if (!zones->rectangles) {
        ball shape = number < crossing->count
                         ? shape_ball(crossing, number)
                         : quest_barrier(sweep->hunt, &sweep->open->place, guard);
        shape.radius = greater(shape.radius + outward, 0);
        return sweep_curve(sweep, curve_rim(&zones->frame, shape));
    }
    locus_box box =
        box_grown(number < crossing->count ? shape_box(crossing, number)
                                           : shape_box(&zones->facility_guards->columns, guard),
                  outward);
    const locus_point corners[] = {
        {box.x0, box.y0}, {box.x1, box.y0}, {box.x1, box.y1}, {box.x0, box.y1}};
    for (size_t side = 0; side < COUNT_OF(corners); side++)
        if (!sweep_curve(sweep,
                         curve_segment(corners[side], corners[(side + 1) % COUNT_OF(corners)])))
            return false;
    return true;
}

static void sweep_curves(sweeper *sweep) {
    const terrain *land = sweep->hunt->land;
    const opened_cell *open = sweep->open;
    locus_point center = cell_center(land, &open->place, &open->shape);
    sweep_part(sweep, &(curve){.from = center, .to = center});
    sweep->on_boundary = true;
    if (!open->place.in_domain)
        domain_visit(land->area, cell_bounds(land, &open->place, &open->shape), sweep_boundary,
                     sweep);
    sweep->on_boundary = false;
    size_t rims =
        cell_is_speck(land, &open->shape) ? 0 : open->crossing.count + sweep->guards.count;
    for (size_t number = 0; number < rims && keeps_going(sweep); number++)
        sweep_rim(sweep, number);
}

static bool by_segment_tree(const quest *hunt, const cell *place) {
    return hunt->land->zones->rectangles && place->in_domain && !hunt->witnesses;
}

int64_t sweep_cell(quest *hunt, const opened_cell *open) {
    const zone_set *guards = hunt->land->zones->facility_guards;
    sweeper sweep = {hunt, open, .ceiling = DEPTH_NONE, .next_poll = hunt->work + POLL_WORK};
    locus_point center = cell_center(hunt->land, &open->place, &open->shape);
    if (guards && !zones_near(guards, center, open->shape.around.radius, false, &sweep.guards))
        hunt->out_of_memory = true;
    else if (by_segment_tree(hunt, &open->place))
        sweep.ceiling = sweep_rectangles(hunt, open, &sweep.guards);
    else
        sweep_curves(&sweep);
    for (size_t i = 0; i < sweep.maximal.count; i++)
        quest_add_witness(hunt, sweep.maximal.items[i].spot);
    free(sweep.guards.items);
    free(sweep.events.items);
    free(sweep.maximal.items);
    if (hunt->stopped || hunt->out_of_memory)
        return open->bound;
    return hunt->witnesses ? hunt->best.depth : sweep.ceiling;
}

static bool count_curve(void *context, const curve *piece, size_t index) {
    (void)piece;
    (void)index;
    size_t *count = context;
    return ++*count < MANY_CURVES;
}

uint64_t sweep_cost(const quest *hunt, const cell *place, size_t crossing) {
    if (by_segment_tree(hunt, place))
        return (crossing + 4) * 8 * MEETING_WORK;
    size_t edges = 0;
    if (!place->in_domain) {
        probe shape = cell_probe(hunt->land, place);
        domain_visit(hunt->land->area, cell_bounds(hunt->land, place, &shape), count_curve, &edges);
    }
    if (edges == MANY_CURVES)
        edges = domain_curve_count(hunt->land->area);
    uint64_t per_curve =
        crossing * PAIR_WORK + ((crossing < 100 ? crossing : 100) + 2) * MEETING_WORK;
    return (crossing + edges + 1) * per_curve;
}
