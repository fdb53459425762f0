#include "core/sites/scene.h"

scene scene_of(const zone_set *zones, const domain *area, bool lots, const locus_runtime *runtime) {
    terrain engine = {zones, area, .sift = kernel_for(simd_choose(runtime->portable))};
    return (scene){zones, area, lots, .engine = engine};
}

void scene_free(scene *land) {
    free(land->engine.charts.items);
    free(land->chart_windows.items);
}

bool scene_add_chart(scene *land, chart polar, locus_box window) {
    return ARRAY_RESERVE(&land->chart_windows, land->chart_windows.count + 1) &&
           ARRAY_PUSH(&land->engine.charts, polar) && ARRAY_PUSH(&land->chart_windows, window);
}

cell scene_cell(const matrix_column *column) {
    return (cell){.box = column->box, .chart = column->chart};
}

probe scene_probe(const scene *land, const matrix_column *column) {
    cell place = scene_cell(column);
    probe shape;
    cell_probe(&land->engine, &place, &shape);
    return shape;
}

typedef struct {
    const scene *land;
    const cell *place;
    locus_point *at;
} curve_search;

/* False once it has found a point of the curve in the cell. */
static bool misses_cell(void *context, const curve *piece, size_t index) {
    (void)index;
    curve_search *search = context;
    if (search->land->lots) {
        *search->at = piece->from;
        return !box_holds(search->place->box, piece->from);
    }
    spans inside = cell_spans(&search->land->engine, search->place, piece);
    if (inside.count)
        *search->at = curve_at(&search->land->zones->frame, piece,
                               (inside.range[0].from + inside.range[0].to) / 2);
    return !inside.count;
}

bool scene_column(const scene *land, cell place, matrix_column *column) {
    *column = (matrix_column){.box = place.box, .chart = place.chart};
    probe shape = scene_probe(land, column);
    locus_box bounds = cell_bounds(&land->engine, &place, &shape);
    if (place.chart != CELL_NO_CHART &&
        box_is_empty(box_overlap(bounds, land->chart_windows.items[place.chart])))
        return false;
    domain_overlap overlap = domain_classify(land->area, bounds);
    column->at = cell_center(&land->engine, &place, &shape);
    if (overlap == DOMAIN_OUTSIDE ||
        (overlap == DOMAIN_PARTLY && (land->lots || !domain_holds(land->area, column->at)) &&
         domain_visit(land->area, bounds, misses_cell, &(curve_search){land, &place, &column->at})))
        return false;
    column->usable = !land->zones->facility_guards || !zones_stand(land->zones, column->at).barred;
    /* What a small cell has outside the ground that is barred is only a sliver. */
    return column->usable || land->lots ||
           shape.around.radius > ZONE_BAR * land->zones->frame.tau / 4;
}
