#include "core/sites/grid.h"

#include "core/sites/contact.h"

#define WHOLE_GLOBE ((locus_box){-180, -90, 180, 90})

/* The grid is the finest in which a sample of the zones reaches so many cells each. */
#define CELLS_PER_ZONE 5.0
enum { SAMPLE = 256 };

typedef struct {
    locus_box box;
    uint32_t across, up;
    locus_point density; /* cells to a unit */
} grid;

/* Cells x0 .. x1 by y0 .. y1. */
typedef struct {
    uint32_t x0, y0, x1, y1;
} cell_range;

/* Pulling a site into a convex shape round the zones' centres brings it nearer to all of them. */
static locus_box box_of_centers(const frame *frame) {
    if (!frame->sphere)
        return box_grown(frame->bounds, frame->diagonal / 64 + 1e4 * frame->tau);
    ball around = frame_box_ball(frame, frame->bounds);
    around.radius += around.radius / 64 + 1e4 * frame->tau;
    return around.radius < EARTH_RADIUS ? frame_ball_box(frame, around) : WHOLE_GLOBE;
}

/* It has some width even if the domain has none. */
static locus_box box_of_sites(const scene *land) {
    const frame *frame = &land->zones->frame;
    locus_box box = land->area ? domain_bounds(land->area) : box_of_centers(frame);
    return frame->sphere ? box_overlap(box_grown(box, 1e-9), WHOLE_GLOBE)
                         : box_grown(box, frame->tau);
}

static locus_box box_of_zone(const frame *frame, const contact_zone *zone, locus_box everything) {
    ball shape = zone->shape.around;
    if (zone->outer)
        return everything;
    if (zone->kind == CONTACT_DISC)
        return box_around((locus_point){shape.center.x, shape.center.y}, shape.radius + frame->tau);
    shape.radius += frame->tau;
    return zone->kind == CONTACT_CAP ? frame_ball_box(frame, shape)
                                     : box_grown(zone->shape.box, frame->tau);
}

static uint32_t cell_at(double offset, double density, uint32_t count) {
    return (uint32_t)lesser(greater(offset * density, 0), count - 1);
}

static cell_range cells_of(const grid *cells, locus_box box) {
    return (cell_range){cell_at(box.x0 - cells->box.x0, cells->density.x, cells->across),
                        cell_at(box.y0 - cells->box.y0, cells->density.y, cells->up),
                        cell_at(box.x1 - cells->box.x0, cells->density.x, cells->across),
                        cell_at(box.y1 - cells->box.y0, cells->density.y, cells->up)};
}

static grid grid_of(locus_box box, double side) {
    double width = box.x1 - box.x0, height = box.y1 - box.y0;
    grid cells = {box, (uint32_t)ceil(width / side), (uint32_t)ceil(height / side), {0, 0}};
    cells.density = (locus_point){cells.across / width, cells.up / height};
    return cells;
}

static grid choose_grid(const zone_set *zones, locus_box box) {
    locus_box sample[SAMPLE];
    size_t count = 0, total = zones->columns.count;
    for (size_t z = 0; z < total; z += total / SAMPLE + 1) {
        contact_zone zone = contact_zone_of(zones, z);
        if (!(zones->flags[z] & ZONE_GONE))
            sample[count++] = box_of_zone(&zones->frame, &zone, box);
    }
    double side = greater(box.x1 - box.x0, box.y1 - box.y0);
    for (grid cells = grid_of(box, side);; side /= M_SQRT2) {
        grid finer = grid_of(box, side / M_SQRT2);
        double reached = 0;
        for (size_t i = 0; i < count; i++) {
            cell_range range = cells_of(&finer, sample[i]);
            reached += (range.x1 - range.x0 + 1.0) * (range.y1 - range.y0 + 1.0);
        }
        if (reached >= CELLS_PER_ZONE * (double)count ||
            (size_t)finer.across * finer.up > total / 4 ||
            side < 1e3 * zones->frame.tau * (zones->frame.sphere ? 1e-5 : 1))
            return cells;
        cells = finer;
    }
}

static double grid_line(double low, double high, uint32_t index, uint32_t count) {
    return index == count ? high : low + (high - low) * index / count;
}

/* Cell i becomes column moved[i], unless moved[i + 1] is the same. */
static bool add_columns(const scene *land, const grid *cells, uint32_t *moved,
                        contact_target *targets, matrix *table, effort *work) {
    locus_box all = cells->box;
    size_t count = (size_t)cells->across * cells->up;
    moved[0] = 0;
    for (size_t i = 0; i < count && effort_allows_turn(work, i, 0); i++) {
        uint32_t x = i % cells->across, y = i / cells->across;
        locus_box box = {grid_line(all.x0, all.x1, x, cells->across),
                         grid_line(all.y0, all.y1, y, cells->up),
                         grid_line(all.x0, all.x1, x + 1, cells->across),
                         grid_line(all.y0, all.y1, y + 1, cells->up)};
        matrix_column column;
        targets[table->columns.count] = contact_target_of(&land->zones->frame, box);
        if (split_column_of(land, box, &column) &&
            !effort_got(work, ARRAY_PUSH(&table->columns, column)))
            return false;
        moved[i + 1] = table->columns.count;
    }
    return !effort_spent(work);
}

static bool add_rows(const zone_set *zones, const grid *cells, const uint32_t *moved,
                     const contact_target *targets, matrix *table, effort *work) {
    for (uint32_t z = 0; z < zones->columns.count; z++) {
        matrix_row row = {.weight = zone_quanta(zones, z), .zone = z};
        if (!(row.price = row.weight))
            continue;
        contact_zone zone = contact_zone_of(zones, z);
        cell_range range = cells_of(cells, box_of_zone(&zones->frame, &zone, cells->box));
        if (range.x0 > range.x1 || range.y0 > range.y1)
            continue;
        size_t most = (size_t)(range.x1 - range.x0 + 1) * (range.y1 - range.y0 + 1);
        if (!matrix_open_row(table, &row, most, most, work))
            return false;
        for (uint32_t y = range.y0; y <= range.y1; y++) {
            const uint32_t *line = moved + (size_t)y * cells->across;
            contact_add(table, &zone, targets, line[range.x0], line[range.x1 + 1]);
        }
        matrix_close_row(table);
    }
    return matrix_settle(table, work);
}

bool grid_lay(const scene *land, matrix *table, effort *work) {
    locus_box box = box_of_sites(land);
    if (box_is_empty(box))
        return true;
    grid cells = choose_grid(land->zones, box);
    size_t count = (size_t)cells.across * cells.up;
    uint32_t *moved = array_new(count + 1, sizeof *moved);
    contact_target *targets = array_new(count, sizeof *targets);
    bool laid = effort_got(work, moved && targets &&
                                     ARRAY_RESERVE(&table->rows, land->zones->columns.count)) &&
                add_columns(land, &cells, moved, targets, table, work) &&
                add_rows(land->zones, &cells, moved, targets, table, work);
    free(moved);
    free(targets);
    return laid;
}
