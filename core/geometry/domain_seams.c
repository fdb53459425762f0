/* Each edge is cut wherever another crosses it or ends on it. Between two cuts, what lies on its
 * right cannot change, so one point there decides. */
#include "core/geometry/domain_seams.h"

#include "core/base/runtime.h"
#include "core/geometry/turn.h"

typedef struct {
    double along;
    locus_point at;
} cut;

typedef struct {
    const domain *area;
    const curve *edge;
    double shift; /* from other edges' longitudes to this one's */
    ARRAY(cut) cuts;
} cutter;

static bool cut_if_on_edge(cutter *knife, locus_point p) {
    locus_point from = knife->edge->from, to = knife->edge->to;
    double dx = to.x - from.x, dy = to.y - from.y, length = hypot(dx, dy);
    double along = ((p.x - from.x) * dx + (p.y - from.y) * dy) / length;
    double aside = ((p.y - from.y) * dx - (p.x - from.x) * dy) / length;
    if (along <= 0 || along >= length || fabs(aside) > knife->area->slack)
        return true;
    return ARRAY_PUSH(&knife->cuts, (cut){along, p});
}

static bool cut_by(void *context, const curve *other, size_t index) {
    cutter *knife = context;
    const curve *edge = knife->edge;
    locus_point at;
    (void)index;
    /* Both edges must get the same point, so they are always taken in the same order. */
    const curve *a = edge < other ? edge : other, *b = edge < other ? other : edge;
    if (knife->shift == 0 && segments_cross(a->from, a->to, b->from, b->to, &at))
        return cut_if_on_edge(knife, at);
    return cut_if_on_edge(knife, (locus_point){other->from.x + knife->shift, other->from.y}) &&
           cut_if_on_edge(knife, (locus_point){other->to.x + knife->shift, other->to.y});
}

static bool cut_from(cutter *knife, double shift) {
    locus_box box = box_with(box_around(knife->edge->from, 0), knife->edge->to);
    knife->shift = shift;
    box.x0 -= shift;
    box.x1 -= shift;
    return domain_visit(knife->area, box, cut_by, knife);
}

static int cut_order(const void *first, const void *second) {
    const cut *a = first, *b = second;
    return (a->along > b->along) - (a->along < b->along);
}

static bool faces_outside(const domain *area, const curve *edge, locus_point at) {
    double dx = edge->to.x - edge->from.x, dy = edge->to.y - edge->from.y;
    double step = 2 * area->slack / hypot(dx, dy);
    locus_point right = {at.x + dy * step, at.y - dx * step};
    if (area->frame.sphere)
        right.x = remainder(right.x, 360);
    return !domain_winds_round(area, right);
}

static bool add_outer_parts(cutter *knife, curves *outer) {
    const curve *edge = knife->edge;
    bool on_antimeridian = knife->area->frame.sphere && fabs(edge->from.x + edge->to.x) == 360;
    knife->cuts.count = 0;
    if (!cut_from(knife, 0) || (on_antimeridian && !cut_from(knife, 2 * edge->from.x)) ||
        !ARRAY_PUSH(&knife->cuts, (cut){INFINITY, edge->to}))
        return false;
    qsort(knife->cuts.items, knife->cuts.count, sizeof(cut), cut_order);
    locus_point from = edge->from;
    for (size_t i = 0; i < knife->cuts.count; from = knife->cuts.items[i++].at) {
        curve part = curve_segment(from, knife->cuts.items[i].at);
        if (faces_outside(knife->area, edge, curve_at(&knife->area->frame, &part, 0.5)) &&
            !ARRAY_PUSH(outer, part))
            return false;
    }
    return true;
}

static bool has_no_length(const frame *frame, const curve *edge) {
    bool along_pole = frame->sphere && fabs(edge->from.y + edge->to.y) == 180;
    return !edge->is_arc && (along_pole || point_same(edge->from, edge->to));
}

locus_code domain_outer_edges(const domain *area, const locus_runtime *runtime, curves *outer) {
    cutter knife = {.area = area};
    locus_code code = LOCUS_OK;
    for (size_t i = 0; i < area->boundary.count && !code; i++) {
        knife.edge = &area->boundary.items[i];
        bool may_be_inner = area->has_seams && area->interior;
        if (area->interior && has_no_length(&area->frame, knife.edge))
            continue;
        if (may_be_inner ? !add_outer_parts(&knife, outer) : !ARRAY_PUSH(outer, *knife.edge))
            code = LOCUS_NO_MEMORY;
        else if (may_be_inner && runtime_stopped(runtime))
            code = LOCUS_STOPPED;
    }
    free(knife.cuts.items);
    return code;
}

locus_code domain_new_border(const domain *area, const locus_runtime *runtime, domain **result,
                             locus_error *error) {
    domain *border = domain_begin(&area->frame);
    locus_code code =
        border ? domain_outer_edges(area, runtime, &border->boundary) : LOCUS_NO_MEMORY;
    return domain_finish(border, code, result, error);
}
