/* The boundary within one cell. Each rim there, and each curve of the domain's border, is walked
 * with the depth on its left and on its right. It is boundary where just one reaches the level. */
#include "core/base/runtime.h"
#include "core/base/sort.h"
#include "core/geometry/domain_arcs.h"
#include "core/picture/level_sector.h"

enum { EVENTS_PER_POLL = 1 << 14 };

typedef struct {
    double at;
    int64_t left, right; /* how the depths change */
} event;

typedef struct {
    level_work *work;
    const frame *frame;
    const level_cell *cell;
    bool near_border;
    level_piece track; /* the stretch in hand */
    event start;       /* the depths where it begins */
    ARRAY(event) events;
    size_t unpolled;
    locus_code code;
} sweeper;

static void begin(sweeper *line, level_piece track) {
    line->track = track;
    line->start = (event){track.from, line->cell->base, line->cell->base};
    line->events.count = 0;
}

static void add_event(sweeper *line, event change) {
    if (change.at <= line->track.from) {
        line->start.left += change.left;
        line->start.right += change.right;
    } else if (change.at < line->track.to && !ARRAY_PUSH(&line->events, change)) {
        line->code = LOCUS_NO_MEMORY;
    }
}

static void add_stretch(sweeper *line, double from, double to, int64_t left, int64_t right) {
    add_event(line, (event){from, left, right});
    add_event(line, (event){to, -left, -right});
}

static void add_spans(sweeper *line, spans inside, int64_t left, int64_t right) {
    for (size_t i = 0; i < inside.count; i++)
        add_stretch(line, inside.range[i].from, inside.range[i].to, left, right);
}

static int event_order(const void *first, const void *second) {
    const event *a = first, *b = second;
    return (a->at > b->at) - (a->at < b->at);
}

static bool is_in_domain(const sweeper *line, const level_piece *piece) {
    return !line->near_border || piece->kind == ON_BORDER ||
           domain_surrounds(line->work->area,
                            frame_unembed(line->frame, level_point(line->work, piece, 0.5)));
}

static void keep(sweeper *line, level_piece piece, size_t first_of_track) {
    level_work *work = line->work;
    level_piece *last =
        work->pieces.count > first_of_track ? &work->pieces.items[work->pieces.count - 1] : NULL;
    if (last && last->to == piece.from && last->backward == piece.backward)
        last->to = piece.to;
    else if (!ARRAY_PUSH(&work->pieces, piece))
        line->code = LOCUS_NO_MEMORY;
}

static void finish(sweeper *line) {
    const event *events = line->events.items;
    size_t count = line->events.count, first = line->work->pieces.count;
    if (count > 1)
        qsort(line->events.items, count, sizeof *events, event_order);
    event depth = line->start;
    for (size_t i = 0; i <= count; i++) {
        event next = i < count ? events[i] : (event){line->track.to, 0, 0};
        level_piece piece = line->track;
        piece.from = depth.at;
        piece.to = next.at;
        piece.backward = piece.kind != ON_BORDER && depth.right >= line->work->least;
        if ((piece.from < piece.to || !count) &&
            (depth.left >= line->work->least) != piece.backward && is_in_domain(line, &piece))
            keep(line, piece, first);
        depth = (event){next.at, depth.left + next.left, depth.right + next.right};
    }
    line->unpolled += line->cell->count + 1;
    if (line->unpolled > EVENTS_PER_POLL) {
        line->unpolled = 0;
        line->code = runtime_stopped(line->work->runtime) ? LOCUS_STOPPED : line->code;
    }
}

/* Where a point that is on the track lies along it. */
static double place_on_track(const sweeper *line, locus_point p) {
    if (line->track.kind != ON_RIM)
        return line->track.kind == ON_VERTICAL ? p.y : p.x;
    circle rim = level_curve(line->work, &line->track).circle;
    vec3 offset = vec_minus(frame_embed(line->frame, p), rim.center);
    return angle_of(vec_dot(offset, rim.first), vec_dot(offset, rim.second));
}

/* The parts of a curve on one side of the track. */
static spans beside_track(const sweeper *line, const curve *path) {
    const level_piece *track = &line->track;
    if (track->kind == ON_RIM)
        return spans_in_ball(line->frame, path,
                             level_shape_of(line->work->zones, (size_t)track->source).round);
    vec3 normal = {track->kind == ON_VERTICAL, track->kind == ON_HORIZONTAL, 0};
    return spans_in_half(line->frame, path, vec_scaled(normal, sort_number(track->source)), normal);
}

static bool cut_at_border(void *context, const curve *path, size_t index) {
    sweeper *line = context;
    spans beside = beside_track(line, path);
    (void)index;
    if (beside.count == 1 && beside.range[0].from == path->t0 && beside.range[0].to == path->t1)
        return true;
    for (size_t i = 0; i < 2 * beside.count; i++) {
        double t = i % 2 ? beside.range[i / 2].to : beside.range[i / 2].from;
        add_event(line, (event){place_on_track(line, curve_at(line->frame, path, t)), 0, 0});
    }
    return true;
}

static void finish_in_domain(sweeper *line) {
    if (line->near_border)
        domain_visit(line->work->border, line->cell->box, cut_at_border, line);
    finish(line);
}

static spans spans_in_cell(const sweeper *line, const curve *path) {
    spans in_box = spans_in_box(line->frame, path, line->cell->box);
    return line->cell->sector ? sector_spans(line->cell->sector, path, in_box) : in_box;
}

static void sweep_rim(sweeper *line, const level_shape *own) {
    const level_cell *cell = line->cell;
    curve rim = curve_rim(line->frame, own->round);
    spans here = spans_in_cell(line, &rim);
    for (size_t part = 0; part < here.count; part++) {
        rim.t0 = here.range[part].from;
        rim.t1 = here.range[part].to;
        begin(line, (level_piece){ON_RIM, false, own->zone, rim.t0, rim.t1});
        line->start.left += own->gain;
        for (const level_shape *other = cell->shapes; other < cell->shapes + cell->count; other++)
            if (other != own)
                add_spans(line, spans_in_ball(line->frame, &rim, other->round), other->gain,
                          other->gain);
        finish_in_domain(line);
    }
}

static locus_box transposed(locus_box box) {
    return (locus_box){box.y0, box.x0, box.y1, box.x1};
}

/* Going up a vertical line, lesser x is on the left; going right, lesser y is on the right. */
static void sweep_line(sweeper *line, bool vertical, double at) {
    const level_cell *cell = line->cell;
    locus_box window = vertical ? cell->box : transposed(cell->box);
    begin(line, (level_piece){vertical ? ON_VERTICAL : ON_HORIZONTAL, false, sort_key(at),
                              window.y0, window.y1});
    for (size_t i = 0; i < cell->count; i++) {
        locus_box box = vertical ? cell->shapes[i].box : transposed(cell->shapes[i].box);
        int64_t before = box.x0 < at && at <= box.x1 ? cell->shapes[i].gain : 0;
        int64_t after = box.x0 <= at && at < box.x1 ? cell->shapes[i].gain : 0;
        if (before || after)
            add_stretch(line, box.y0, box.y1, vertical ? before : after, vertical ? after : before);
    }
    finish_in_domain(line);
}

/* Sides lie on a grid of tau / 32, so even the smallest cell, however crowded, has room here. */
typedef struct {
    struct {
        bool vertical;
        double at;
    } line[8 * LEVEL_FEW_RIMS];
    size_t count;
} side_lines;

static void note_side(side_lines *found, bool vertical, double at, locus_box window) {
    if (vertical ? at < window.x0 || at > window.x1 : at < window.y0 || at > window.y1)
        return;
    for (size_t i = 0; i < found->count; i++)
        if (found->line[i].at == at && found->line[i].vertical == vertical)
            return;
    found->line[found->count].vertical = vertical;
    found->line[found->count++].at = at;
}

/* Stops once there are more than `most`. */
static void list_sides(const level_cell *cell, size_t most, side_lines *found) {
    found->count = 0;
    for (size_t i = 0; i < cell->count && found->count <= most; i++) {
        locus_box box = cell->shapes[i].box;
        note_side(found, true, box.x0, cell->box);
        note_side(found, true, box.x1, cell->box);
        note_side(found, false, box.y0, cell->box);
        note_side(found, false, box.y1, cell->box);
    }
}

bool level_has_few_lines(const level_cell *cell) {
    side_lines sides;
    list_sides(cell, LEVEL_FEW_RIMS, &sides);
    return sides.count <= LEVEL_FEW_RIMS;
}

static void sweep_shapes(sweeper *line) {
    const level_cell *cell = line->cell;
    if (!line->work->zones->rectangles) {
        for (size_t i = 0; i < cell->count && !line->code; i++)
            sweep_rim(line, &cell->shapes[i]);
        return;
    }
    side_lines sides;
    list_sides(cell, COUNT_OF(sides.line) - 4, &sides);
    for (size_t i = 0; i < sides.count && !line->code; i++)
        sweep_line(line, sides.line[i].vertical, sides.line[i].at);
}

static bool sweep_border(void *context, const curve *whole, size_t index) {
    sweeper *line = context;
    const level_cell *cell = line->cell;
    spans here = spans_in_cell(line, whole);
    for (size_t part = 0; part < here.count; part++) {
        curve path = *whole;
        path.t0 = here.range[part].from;
        path.t1 = here.range[part].to;
        begin(line, (level_piece){ON_BORDER, false, (int64_t)index, path.t0, path.t1});
        for (const level_shape *shape = cell->shapes; shape < cell->shapes + cell->count; shape++)
            add_spans(line,
                      line->work->zones->rectangles
                          ? spans_in_box(line->frame, &path, shape->box)
                          : spans_in_ball(line->frame, &path, shape->round),
                      shape->gain, 0);
        finish(line);
    }
    return !line->code;
}

locus_code level_sweep(level_work *work, const level_cell *cell, domain_overlap overlap) {
    sweeper line = {work, &work->zones->frame, cell, .near_border = overlap == DOMAIN_PARTLY};
    if (domain_has_inside(work->area))
        sweep_shapes(&line);
    if (line.near_border && !line.code)
        domain_visit(work->border, cell->box, sweep_border, &line);
    free(line.events.items);
    return line.code;
}
