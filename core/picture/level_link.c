/* Links pieces into loops. Each end of a piece is the start of another, but for rounding, which
 * grows where rims barely cross, and for knots. So ends are paired with the nearest free starts,
 * within a distance that widens until all are paired. Any pairing keeps the set on the left. */
#include "core/base/runtime.h"
#include "core/base/sort.h"
#include "core/geometry/box_tree.h"
#include "core/geometry/domain_arcs.h"
#include "core/picture/level_parts.h"

enum { PIECES_PER_POLL = 1024 };

curve level_curve(const level_work *work, const level_piece *piece) {
    double at = sort_number(piece->source);
    if (piece->kind == ON_VERTICAL)
        return curve_segment((locus_point){at, piece->from}, (locus_point){at, piece->to});
    if (piece->kind == ON_HORIZONTAL)
        return curve_segment((locus_point){piece->from, at}, (locus_point){piece->to, at});
    size_t index = (size_t)piece->source;
    curve path = piece->kind == ON_BORDER
                     ? *domain_curve(work->border, index)
                     : curve_rim(&work->zones->frame, level_shape_of(work->zones, index).round);
    path.t0 = piece->from;
    path.t1 = piece->to;
    return path;
}

vec3 level_point(const level_work *work, const level_piece *piece, double share) {
    const frame *frame = &work->zones->frame;
    curve path = level_curve(work, piece);
    double t = path.t0 + (piece->backward ? 1 - share : share) * (path.t1 - path.t0);
    return path.is_arc ? circle_at(&path.circle, t) : frame_embed(frame, curve_at(frame, &path, t));
}

typedef struct {
    vec3 at;
    size_t piece;
    bool paired;
} tip;

typedef struct {
    tip *starts, *ends; /* the first `count` of each were free when the round began */
    size_t count;
    vec3 across, up; /* the plane in which starts are indexed */
    const tip *end;  /* the one in hand */
    tip *nearest;
    double distance;
} linker;

static locus_box shadow(const linker *links, vec3 at) {
    return box_around((locus_point){vec_dot(at, links->across), vec_dot(at, links->up)}, 0);
}

static locus_box start_shadow(const void *context, size_t index) {
    const linker *links = context;
    return shadow(links, links->starts[index].at);
}

static bool try_start(void *context, size_t index) {
    linker *links = context;
    tip *start = &links->starts[index];
    double distance = vec_distance(start->at, links->end->at);
    if (!start->paired && distance <= links->distance) {
        links->nearest = start;
        links->distance = distance;
    }
    return true;
}

static size_t drop_paired(tip *tips, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!tips[i].paired)
            tips[kept++] = tips[i];
    return kept;
}

static locus_code pair_within(linker *links, double reach, const locus_runtime *runtime,
                              size_t *next) {
    box_tree tree;
    if (!box_tree_build(&tree, links->count, start_shadow, links))
        return LOCUS_NO_MEMORY;
    for (size_t i = 0; i < links->count && (i % PIECES_PER_POLL || !runtime_stopped(runtime));
         i++) {
        links->end = &links->ends[i];
        links->nearest = NULL;
        links->distance = reach;
        box_tree_visit(&tree, shadow(links, links->end->at), reach, try_start, links);
        if (links->nearest) {
            next[links->end->piece] = links->nearest->piece;
            links->ends[i].paired = links->nearest->paired = true;
        }
    }
    box_tree_free(&tree);
    drop_paired(links->starts, links->count);
    links->count = drop_paired(links->ends, links->count);
    return runtime_stopped(runtime) ? LOCUS_STOPPED : LOCUS_OK;
}

locus_code level_link(const level_work *work, size_t *next) {
    size_t count = work->pieces.count;
    if (!count)
        return LOCUS_OK;
    tip *tips = runtime_affords(work->runtime, 4 * count * sizeof *tips)
                    ? array_new(2 * count, sizeof *tips)
                    : NULL;
    if (!tips)
        return LOCUS_NO_MEMORY;
    linker links = {.starts = tips, .ends = tips + count, .count = count};
    for (size_t i = 0; i < count; i++) {
        links.starts[i] = (tip){level_point(work, &work->pieces.items[i], 0), i, false};
        links.ends[i] = (tip){level_point(work, &work->pieces.items[i], 1), i, false};
    }
    frame_tangents(&work->zones->frame, tips[0].at, &links.across, &links.up);
    locus_code code = LOCUS_OK;
    for (int round = -3; links.count && !code; round++)
        code = pair_within(&links, ldexp(work->zones->frame.tau, 2 * round), work->runtime, next);
    free(tips);
    return code;
}
