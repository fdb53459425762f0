/* Each ring is cut into chains that begin and end on a side of the map. Going north along the
 * antimeridian, the area starts at each eastward crossing and stops at the next westward one, which
 * says how the chains join. Whether it starts at the south pole follows from the rings' total area,
 * which comes out negative just when it does. */
#include "core/picture/antimeridian.h"

#include "core/geometry/shapes.h"

enum { EASTWARD, WESTWARD };

typedef struct {
    double latitude;
    size_t before, after; /* the chains that end and begin here */
} crossing;

typedef struct {
    figure chains, whole; /* `whole` gets the runs that were not cut, and then the joined ones */
    ARRAY(crossing) crossings[2];
    double area; /* north of eastward edges, less north of westward ones */
    bool failed;
} cutter;

static void add(cutter *knife, figure *to, double x, double y) {
    knife->failed |= !figure_add(to, (locus_point){x, y});
}

/* Along a pole there is no short way, but only one way has the area on the left. */
static double eastward_step(locus_point from, locus_point to, bool of_ring) {
    double step = remainder(to.x - from.x, 360);
    if (of_ring && fabs(from.y) == 90 && from.y == to.y && step * from.y > 0)
        return step - copysign(360, step);
    return step;
}

/* Adds an edge from the last vertex, which is on the map. Returns the longitude where it ends. */
static double add_edge(cutter *knife, locus_point from, locus_point to, double step) {
    double x = to.x + 360 * round((from.x + step - to.x) / 360);
    if (fabs(x) > 180) {
        double side = copysign(180, x),
               y = from.y + (to.y - from.y) * ((side - from.x) / (x - from.x));
        add(knife, &knife->chains, side, y);
        size_t chain = knife->chains.ends.count;
        knife->failed |= !figure_end_run(&knife->chains) ||
                         !ARRAY_PUSH(&knife->crossings[x < 0], (crossing){y, chain, chain + 1});
        add(knife, &knife->chains, -side, y);
        x = fabs(to.x) == 180 ? x - 2 * side : to.x;
    }
    add(knife, &knife->chains, x, to.y);
    return x;
}

/* Starts off the antimeridian if it can, so that a ring ends where it began. */
static void add_run(cutter *knife, path_run run, bool is_ring) {
    size_t start = 0;
    while (is_ring && start + 1 < run.count && fabs(run.points[start].x) == 180)
        start++;
    locus_point at = run.points[start];
    double turned = 0, first_y = at.y;
    add(knife, &knife->chains, at.x, at.y);
    for (size_t i = 1; i < run.count + is_ring; i++) {
        locus_point to = run.points[(start + i) % run.count];
        double step = eastward_step(at, to, is_ring);
        knife->area += step * ((first_y - at.y) + (first_y - to.y)) / 2;
        turned += step;
        at = (locus_point){add_edge(knife, at, to, step), to.y};
    }
    knife->area += 360 * round(turned / 360) * (90 - first_y);
    knife->failed |= !figure_end_run(&knife->chains);
}

static int crossing_order(const void *first, const void *second) {
    const crossing *a = first, *b = second;
    return (a->latitude > b->latitude) - (a->latitude < b->latitude);
}

typedef struct {
    size_t next;
    double pole; /* the latitude of the map's edge that leads there, or 0 */
    bool drawn;
} join;

static void join_chains(cutter *knife, bool holds_south_pole, join *joins) {
    for (int way = EASTWARD; way <= WESTWARD; way++)
        if (knife->crossings[way].count)
            qsort(knife->crossings[way].items, knife->crossings[way].count, sizeof(crossing),
                  crossing_order);
    const crossing *east = knife->crossings[EASTWARD].items,
                   *west = knife->crossings[WESTWARD].items;
    size_t easts = knife->crossings[EASTWARD].count, wests = knife->crossings[WESTWARD].count;
    for (size_t i = 0; i < easts; i++) {
        size_t above = i + holds_south_pole;
        joins[east[i].before] =
            above < wests ? (join){.next = west[above].after} : (join){east[i].after, 90, false};
    }
    for (size_t i = 0; i < wests; i++) {
        size_t below = i - holds_south_pole;
        joins[west[i].before] =
            below < easts ? (join){.next = east[below].after} : (join){west[i].after, -90, false};
    }
}

static void add_polar_edge(cutter *knife, double pole) {
    add(knife, &knife->whole, 2 * pole, pole);
    add(knife, &knife->whole, -2 * pole, pole);
}

static void draw_joined(cutter *knife, join *joins, size_t first) {
    for (size_t chain = first; !joins[chain].drawn; chain = joins[chain].next) {
        path_run run = figure_run(&knife->chains, chain);
        joins[chain].drawn = true;
        for (size_t i = 0; i < run.count; i++)
            add(knife, &knife->whole, run.points[i].x, run.points[i].y);
        if (joins[chain].pole != 0)
            add_polar_edge(knife, joins[chain].pole);
    }
    knife->failed |= !figure_end_run(&knife->whole);
}

static bool finish(cutter *knife, figure *result, figure *kept) {
    figure_free(result);
    *result = *kept;
    *kept = (figure){0};
    figure_free(&knife->chains);
    free(knife->crossings[EASTWARD].items);
    free(knife->crossings[WESTWARD].items);
    return !knife->failed;
}

bool antimeridian_cut_rings(figure *rings) {
    cutter knife = {0};
    ARRAY(join) joins = {0};
    for (size_t ring = 0; ring < rings->ends.count && !knife.failed; ring++) {
        size_t first = knife.chains.ends.count;
        add_run(&knife, figure_run(rings, ring), true);
        /* The ring's last chain runs on into its first. The others end at crossings. */
        while (joins.count < knife.chains.ends.count && !knife.failed)
            knife.failed = !ARRAY_PUSH(&joins, (join){.next = first});
    }
    bool holds_south_pole = knife.area < 0;
    if (!knife.failed && joins.count)
        join_chains(&knife, holds_south_pole, joins.items);
    for (size_t chain = 0; chain < joins.count && !knife.failed; chain++)
        draw_joined(&knife, joins.items, chain);
    if (holds_south_pole && !knife.crossings[EASTWARD].count && !knife.crossings[WESTWARD].count) {
        add_polar_edge(&knife, -90);
        add_polar_edge(&knife, 90);
        knife.failed |= !figure_end_run(&knife.whole);
    }
    free(joins.items);
    return finish(&knife, rings, &knife.whole);
}

bool antimeridian_cut_lines(figure *lines) {
    cutter knife = {0};
    for (size_t line = 0; line < lines->ends.count; line++)
        add_run(&knife, figure_run(lines, line), false);
    return finish(&knife, lines, &knife.chains);
}
