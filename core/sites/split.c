#include "core/sites/split.h"

#include "core/base/sort.h"
#include "core/depth/spans.h"
#include "core/depth/zone_store.h"

/* How many of a box's zones are looked at to choose its cuts. */
enum { SAMPLE = 16 };

/* The share of a box's width that stays round a facility. */
#define CORE_SHARE 0.25

typedef struct {
    const frame *frame;
    matrix_column *column;
} curve_search;

/* False once it has found a point of the curve in the box. */
static bool misses_box(void *context, const curve *piece, size_t index) {
    (void)index;
    curve_search *search = context;
    matrix_column *column = search->column;
    if (!piece->is_arc && piece->from.x == piece->to.x && piece->from.y == piece->to.y) {
        column->at = piece->from;
        return !box_holds(column->box, column->at);
    }
    spans inside = spans_in_box(search->frame, piece, column->box);
    if (inside.count)
        column->at =
            curve_at(search->frame, piece, (inside.range[0].from + inside.range[0].to) / 2);
    return !inside.count;
}

bool split_column_of(const scene *land, locus_box box, matrix_column *column) {
    const frame *frame = &land->zones->frame;
    domain_overlap overlap = domain_classify(land->area, box);
    *column = (matrix_column){.box = box, .at = box_center(box)};
    if (overlap == DOMAIN_OUTSIDE)
        return false;
    if (overlap == DOMAIN_PARTLY && (land->lots || !domain_holds(land->area, column->at)) &&
        domain_visit(land->area, box, misses_box, &(curve_search){frame, column}))
        return false;
    column->usable = !land->zones->facility_guards || !zones_stand(land->zones, column->at).barred;
    /* What a small box has outside the ground that is barred is only a sliver. */
    return column->usable || land->lots ||
           frame_box_ball(frame, box).radius > ZONE_BAR * frame->tau / 4;
}

static size_t sample_of(doubtful_box whole, uint32_t sample[SAMPLE]) {
    size_t count = whole.count < SAMPLE ? whole.count : SAMPLE;
    for (size_t i = 0; i < count; i++)
        sample[i] = whole.zones[i * whole.count / count];
    return count;
}

bool split_finds_facility(const scene *land, doubtful_box whole, locus_point *facility) {
    const zone_set *zones = land->zones;
    uint32_t sample[SAMPLE], commonest = ZONE_NO_ANCHOR;
    size_t count = sample_of(whole, sample), most = 0, example = 0;
    for (size_t i = 0; i + most < count; i++) {
        size_t same = 0;
        for (size_t j = i; j < count; j++)
            same += zones->anchor[sample[j]] == zones->anchor[sample[i]];
        if (same > most) {
            most = same;
            example = sample[i];
            commonest = zones->anchor[example];
        }
    }
    if (zones->rectangles || commonest == ZONE_NO_ANCHOR || 2 * most < count)
        return false;
    *facility = anchor_point(zones, commonest);
    return box_holds(whole.column->box, *facility);
}

/* The ends of the box along one axis, and the cuts between them. */
typedef struct {
    double at[4];
    size_t count;
} cuts;

/* Cuts are given in ascending order, and left out if they are not inside. */
static cuts cuts_between(double low, double high, double first, double second) {
    cuts made = {{low}, 1};
    if (low < first && first < high)
        made.at[made.count++] = first;
    if (low < second && second < high)
        made.at[made.count++] = second;
    made.at[made.count++] = high;
    return made;
}

/* The median of the sampled rectangles' edges that lie between `low` and `high`, or NAN. Cutting
 * exactly there settles every rectangle that shares the edge, as all of a facility's users do. */
static double median_edge(const zone_set *zones, doubtful_box whole, int side, double low,
                          double high, size_t *edge_count) {
    uint32_t sample[SAMPLE];
    keyed edges[2 * SAMPLE], scratch[2 * SAMPLE];
    size_t count = sample_of(whole, sample), found = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        double edge = zones->columns.shape[side + (i % 2 ? RECT_X1 : RECT_X0)][sample[i / 2]];
        if (low < edge && edge < high)
            edges[found++] = (keyed){sort_key(edge), 0};
    }
    sort_keyed(edges, scratch, found);
    *edge_count = found;
    return found ? sort_number(edges[found / 2].key) : NAN;
}

static locus_point cut_at_edges(const zone_set *zones, doubtful_box whole) {
    locus_box box = whole.column->box;
    size_t upright, level;
    locus_point cut = {median_edge(zones, whole, RECT_X0, box.x0, box.x1, &upright),
                       median_edge(zones, whole, RECT_Y0, box.y0, box.y1, &level)};
    return (locus_point){4 * upright < level ? NAN : cut.x, 4 * level < upright ? NAN : cut.y};
}

/* A box that is much longer than it is wide, on the ground, is cut across only. */
static locus_point cut_in_middle(const frame *frame, locus_box box) {
    locus_point middle = box_center(box);
    double width = box.x1 - box.x0, height = box.y1 - box.y0;
    if (frame->sphere)
        width *= cos(middle.y * RADIANS_PER_DEGREE);
    return (locus_point){1.5 * width < height ? NAN : middle.x,
                         1.5 * height < width ? NAN : middle.y};
}

/* Serpentine, so that neighbours stay together. */
static size_t cut_up(locus_box box, locus_point first, locus_point second, locus_box *parts) {
    cuts xs = cuts_between(box.x0, box.x1, first.x, second.x);
    cuts ys = cuts_between(box.y0, box.y1, first.y, second.y);
    size_t count = 0;
    for (size_t row = 0; row + 1 < ys.count; row++)
        for (size_t step = 0; step + 1 < xs.count; step++) {
            size_t across = row % 2 ? xs.count - 2 - step : step;
            parts[count++] =
                (locus_box){xs.at[across], ys.at[row], xs.at[across + 1], ys.at[row + 1]};
        }
    return count;
}

/* How far it is from a facility to the nearest rim that does not pass through it. */
static double clear_of_other_rims(const zone_set *zones, doubtful_box whole, locus_point facility) {
    stand point = {.at = facility, .embedded = frame_embed(&zones->frame, facility)};
    double clear = INFINITY;
    for (size_t i = 0; i < whole.count; i++) {
        double gap = fabs(zone_gap(zones, whole.zones[i], &point));
        clear = gap > zones->frame.tau / 2 ? lesser(clear, gap) : clear;
    }
    return clear;
}

/* Rings of boxes round a facility, down to a core that only its own users' rims cross. Until then
 * the box that holds the facility would seem to win all of them. */
static size_t cut_in_rings(const zone_set *zones, doubtful_box whole, locus_point facility,
                           locus_box *parts) {
    double clear = clear_of_other_rims(zones, whole, facility);
    locus_box core = whole.column->box;
    locus_point half = {(core.x1 - core.x0) / 2, (core.y1 - core.y0) / 2};
    size_t count = 0;
    for (int ring = 0; ring < SPLIT_MOST_RINGS &&
                       (!ring || frame_box_ball(&zones->frame, core).radius > 0.75 * clear);
         ring++) {
        half = (locus_point){half.x * CORE_SHARE, half.y * CORE_SHARE};
        locus_point low = {facility.x - half.x, facility.y - half.y},
                    high = {facility.x + half.x, facility.y + half.y};
        size_t end = count + cut_up(core, low, high, parts + count);
        for (; !box_holds(parts[count], facility); count++)
            continue;
        core = parts[count];
        for (; count + 1 < end; count++)
            parts[count] = parts[count + 1];
    }
    parts[count] = core;
    return count + 1;
}

size_t split_box(const scene *land, doubtful_box whole, locus_box parts[SPLIT_MOST_PARTS]) {
    locus_box box = whole.column->box;
    locus_point facility, none = {NAN, NAN};
    if (land->zones->rectangles && whole.count)
        return cut_up(box, cut_at_edges(land->zones, whole), none, parts);
    if (!land->lots && split_finds_facility(land, whole, &facility))
        return cut_in_rings(land->zones, whole, facility, parts);
    return cut_up(box, cut_in_middle(&land->zones->frame, box), none, parts);
}
