#include "tests/support/cases.h"

#include "core/base/array.h"

#include <string.h>

#define METRES_PER_DEGREE (6371008.8 * M_PI / 180)
#define PICK(made, choices) ((choices)[rng_int(&(made)->random, 0, COUNT_OF(choices) - 1)])

static const case_board PLANE_BOARDS[] = {
    {{0, 0}, {1, 1}, 1, false},
    {{-0.3, 12.7}, {0.1, 0.1}, 0.1, false},
    {{529000.5, 5181000.25}, {100, 100}, 100, false},
    {{-4, -4}, {1, 1}, 1, true},
};

static const case_board GLOBE_BOARDS[] = {
    {{-122.45, 37.73}, {0.01, 0.01}, 0.01 * METRES_PER_DEGREE, false}, /* a town */
    {{-4, -4}, {1, 1}, METRES_PER_DEGREE, false},                      /* the equator */
    {{179, -18}, {0.25, 0.25}, 0.25 * METRES_PER_DEGREE, false},       /* the antimeridian */
    {{160, 20}, {5, 5}, 5 * METRES_PER_DEGREE, true},
    {{-180, 86}, {45, 0.5}, 0.5 * METRES_PER_DEGREE, false}, /* the poles */
    {{-180, -90}, {45, 1}, METRES_PER_DEGREE, true},
    {{-180, -90}, {45, 22.5}, 22.5 * METRES_PER_DEGREE, false}, /* all of it */
    {{-180, -90}, {45, 22.5}, 22.5 * METRES_PER_DEGREE, true},
};

static bool chance(small_case *made, double share) {
    return rng_between(&made->random, 0, 1) < share;
}

static double typed(double number) {
    return round(number * 1e6) / 1e6;
}

static double draw(small_case *made, int low, int high) {
    if (made->board.loose)
        return rng_int(&made->random, 1000 * low, 1000 * high) / 1000.0;
    return rng_int(&made->random, low, high);
}

static bool asks(const small_case *made, const char *problem) {
    return strcmp(made->query.problem, problem) == 0;
}

locus_point case_at(const small_case *made, double x, double y) {
    const case_board *board = &made->board;
    x = board->origin.x + x * board->step.x;
    if (made->space == LOCUS_LON_LAT && x > 180)
        x -= 360;
    return (locus_point){typed(x), typed(board->origin.y + y * board->step.y)};
}

static locus_point spot_between(small_case *made, int low, int high) {
    double x = draw(made, low, high);
    return case_at(made, x, draw(made, low, high));
}

locus_point case_spot(small_case *made) {
    return spot_between(made, 0, 8);
}

double case_length(small_case *made, int low, int high) {
    double length = draw(made, low, high) * made->board.length;
    return made->space == LOCUS_PLANE ? typed(length) : length;
}

static locus_record bare_record(small_case *made) {
    locus_point at = case_spot(made);
    locus_record record;
    locus_record_init(&record, at.x, at.y);
    return record;
}

locus_record case_user(small_case *made) {
    static const double weights[] = {1, 1, 1, 2, 5, 0.5, 0.1, 0.2, 0.3, 0};
    locus_record user = bare_record(made);
    user.field[LOCUS_WEIGHT] = PICK(made, weights);
    return user;
}

static void add_zone(small_case *made, locus_record *supplier, locus_field radius,
                     locus_field radius_y, locus_field worth) {
    static const double worths[] = {1, 1, 2, 3, 5, 9, 0.1, 0.2, 0.3};
    supplier->field[radius] = case_length(made, 1, 4);
    supplier->field[worth] = PICK(made, worths);
    if (made->metric == LOCUS_LINF && chance(made, 0.8))
        supplier->field[radius_y] = case_length(made, 1, 4);
}

locus_record case_supplier(small_case *made) {
    locus_record supplier = bare_record(made);
    int sides = rng_int(&made->random, 1, 3);
    if (sides & 1)
        add_zone(made, &supplier, LOCUS_PULL_RADIUS, LOCUS_PULL_RADIUS_Y, LOCUS_PROFIT);
    if (sides & 2)
        add_zone(made, &supplier, LOCUS_PUSH_RADIUS, LOCUS_PUSH_RADIUS_Y, LOCUS_COST);
    return supplier;
}

static void add_run(small_case *made, const locus_point *on_board, size_t count, bool hole) {
    case_region *region = &made->region;
    size_t end = region->run_count ? region->ends[region->run_count - 1] : 0;
    for (size_t i = 0; i < count; i++)
        region->points[end++] = case_at(made, on_board[i].x, on_board[i].y);
    region->holes[region->run_count] = hole;
    region->ends[region->run_count++] = end;
}

static void draw_box(small_case *made) {
    locus_point low = spot_between(made, 0, 2), high = spot_between(made, 6, 8);
    made->region.box = (locus_box){low.x, low.y, high.x, high.y};
}

static void draw_line(small_case *made) {
    static const locus_point bent[] = {{0, 1}, {3, 4}, {6, 4}, {8, 8}, {2, 6}, {5, 0}};
    double beyond = made->space == LOCUS_PLANE ? 9 : 0;
    locus_point straight[] = {{-beyond, 4}, {4, 4}, {8 + beyond, 4}};
    if (chance(made, 0.5))
        add_run(made, straight, COUNT_OF(straight), false);
    else
        add_run(made, bent, (size_t)rng_int(&made->random, 2, COUNT_OF(bent)), false);
}

static void draw_lots(small_case *made) {
    locus_point lots[6];
    for (size_t i = 0; i < COUNT_OF(lots); i++) {
        lots[i].x = draw(made, 0, 7) + (i % 3 ? 0.5 : 0);
        lots[i].y = draw(made, 0, 8);
    }
    add_run(made, lots, COUNT_OF(lots), false);
}

static void draw_region(small_case *made, unsigned choice) {
    static const locus_point shell[] = {{0, 0}, {7, 1}, {5, 4}, {8, 7}, {4, 8}, {0, 7}, {0, 0}};
    static const locus_point hole[] = {{2, 3}, {2, 5}, {3, 4}, {2, 3}};
    static const locus_point west[] = {{0, 1}, {4, 0}, {2, 6}, {0, 1}};
    static const locus_point east[] = {{5, 2}, {8, 2}, {8, 8}, {5, 8}, {5, 2}};
    case_region *region = &made->region;
    do
        region->kind = 1 << rng_int(&made->random, 0, 6);
    while (!(region->kind & choice));

    if (region->kind == CASE_BOX) {
        draw_box(made);
    } else if (region->kind == CASE_DISC) {
        region->center = spot_between(made, 2, 6);
        region->radius = case_length(made, 2, 5);
    } else if (region->kind == CASE_POLYGON) {
        add_run(made, shell, COUNT_OF(shell), false);
        add_run(made, hole, COUNT_OF(hole), true);
    } else if (region->kind == CASE_ISLANDS) {
        add_run(made, west, COUNT_OF(west), false);
        add_run(made, east, COUNT_OF(east), false);
    } else if (region->kind == CASE_LINE) {
        draw_line(made);
    } else if (region->kind == CASE_LOTS) {
        draw_lots(made);
    }
}

static unsigned possible_regions(const small_case *made, case_wish wish) {
    unsigned choice = wish.regions ? wish.regions : CASE_ANY_REGION;
    if (asks(made, "minsum"))
        choice &= CASE_AREAS | CASE_NO_REGION;
    if (wish.globe && asks(made, "farthest_maxcov"))
        choice &= ~(unsigned)CASE_NO_REGION; /* a bounding box on the globe is a matter of taste */
    if (wish.globe && made->board.origin.x + 8 * made->board.step.x > 180)
        choice &= ~(unsigned)(CASE_POLYGON | CASE_ISLANDS | CASE_LINE);
    return choice;
}

static size_t draw_count(small_case *made, int most, int by_default) {
    return (size_t)rng_int(&made->random, 1, most ? most : by_default);
}

static void draw_points(small_case *made, case_wish wish) {
    bool suppliers = asks(made, "pull_push");
    if (!suppliers)
        made->user_count = draw_count(made, wish.most_users, asks(made, "minsum") ? 16 : 9);
    if (!asks(made, "minsum"))
        made->facility_count = draw_count(made, wish.most_facilities, suppliers ? 7 : 3);
    for (size_t i = 0; i < made->user_count; i++)
        made->users[i] = case_user(made);
    for (size_t i = 0; i < made->facility_count; i++)
        made->facilities[i] = suppliers ? case_supplier(made) : bare_record(made);
    if (!suppliers && made->facility_count > 1 && chance(made, 0.25))
        made->facilities[0].field[LOCUS_OWN] = 1;
}

static void draw_options(small_case *made) {
    static const double floors[] = {NAN, NAN, NAN, 0, 0.3, 1, 3};
    locus_query *query = &made->query;
    bool by_distance = asks(made, "minmax") || asks(made, "maxmin");
    if (by_distance || asks(made, "maxcov") || asks(made, "farthest_maxcov"))
        query->ties_new = chance(made, 0.3);
    if ((by_distance || asks(made, "maxcov")) && chance(made, 0.25))
        query->radius = case_length(made, 1, 4);
    if (by_distance) {
        query->at_least = PICK(made, floors);
        query->weighted_distance = chance(made, 0.3);
    }
    if (asks(made, "cover"))
        query->radius = case_length(made, 1, 3);
    if (asks(made, "minsum") && chance(made, 0.5)) {
        query->radius = case_length(made, 1, 2);
    } else if (asks(made, "minsum")) {
        query->width = case_length(made, 1, 4);
        query->height = case_length(made, 1, 4);
    }
}

small_case case_make(const char *problem, uint64_t seed, case_wish wish) {
    static const locus_metric metrics[] = {LOCUS_L2, LOCUS_L2, LOCUS_L1, LOCUS_LINF};
    small_case made = {.seed = seed, .random = {seed}, .query = locus_query_for(problem)};
    made.space = wish.globe ? LOCUS_LON_LAT : LOCUS_PLANE;
    made.metric = wish.globe ? LOCUS_L2 : PICK(&made, metrics);
    do
        made.board = wish.globe ? PICK(&made, GLOBE_BOARDS) : PICK(&made, PLANE_BOARDS);
    while (!possible_regions(&made, wish));
    draw_points(&made, wish);
    draw_region(&made, possible_regions(&made, wish));
    draw_options(&made);
    made.query.k = (unsigned)draw_count(&made, wish.most_sites, 1);
    return made;
}
