/* Every operation makes a finite source for the sites in hand. A coverage has a column for each
 * dominating point; covering a share, which lists every user, goes to the engine for several sites.
 */
#include "core/plan/anywhere_costs.h"

#include "core/base/error.h"
#include "core/continuous/sites/sites.h"
#include "core/continuous/weber/dominating_points.h"
#include "core/continuous/zones/zones.h"
#include "core/cost/straight_costs.h"
#include "core/discrete/model.h"
#include "core/geometry/region.h"
#include "core/task/points.h"

/* So many users outside the area have their distance from it measured. */
enum { MEASURED_OUTSIDERS = 1000, BISECTIONS = 40, BLOCK_USERS = 128 };

typedef struct {
    cost_source source;
    const task *task;
    const point_refs *users;
    site_area area;
    cost_source *straight; /* with no sites */
    locus_box *blocks;     /* round the embedded x and y of each BLOCK_USERS users */
    working_points sites;
    size_t kept;        /* the sites from here on are the last coverage's */
    site_list latest;   /* those that were last kept, which are the first columns of the next */
    ARRAY(curve) sides; /* of the neighborhoods */
} anywhere_costs;

static anywhere_costs *costs_of(const cost_source *source) {
    return (anywhere_costs *)source;
}

const site_area *anywhere_area(const cost_source *source) {
    return &costs_of(source)->area;
}

const vec3 *anywhere_users(const cost_source *source) {
    return straight_costs_users(costs_of(source)->straight);
}

uint32_t anywhere_add_site(cost_source *source, locus_point at) {
    anywhere_costs *costs = costs_of(source);
    if (!ARRAY_PUSH(&costs->sites, at))
        return COST_NONE;
    return (uint32_t)(costs->kept = source->site_count = costs->sites.count) - 1;
}

locus_point anywhere_site(const cost_source *source, uint32_t site) {
    return costs_of(source)->sites.items[site];
}

static cost_source *finite_source(const anywhere_costs *costs, const uint32_t *sites,
                                  size_t count) {
    vec3 *at = array_new(count, sizeof *at);
    for (size_t i = 0; at && i < count; i++)
        at[i] = frame_embed(&costs->area.frame, costs->sites.items[sites[i]]);
    return at ? straight_costs_to(costs->straight, at, count) : NULL;
}

static bool column(const cost_source *source, uint32_t site, double limit, cost_entries *out,
                   unsigned worker) {
    cost_source *one = finite_source(costs_of(source), &site, 1);
    bool found = one && one->operations->column(one, 0, limit, out, worker);
    cost_source_free(one);
    return found;
}

/* Only whether it is within the radius matters, so a lower bound will do. */
static double distance_to_area(const anywhere_costs *costs, vec3 user, size_t *outsiders) {
    const frame *frame = &costs->area.frame;
    double low = cost_limit(&costs->source, costs->task->query->radius, true);
    if (!costs->area.feasible.domain || isnan(low) ||
        area_meets_ball(&costs->area, (ball){user, frame_chord(frame, low)}))
        return 0;
    double high = frame->sphere
                      ? M_PI * EARTH_RADIUS
                      : 4 * (frame->diagonal +
                             gauge_radius(frame, domain_bounds(costs->area.feasible.domain)));
    low += frame->tau;
    for (int turn = 0; *outsiders < MEASURED_OUTSIDERS && turn < BISECTIONS && low < high; turn++)
        *(area_meets_ball(&costs->area, (ball){user, frame_chord(frame, (low + high) / 2)})
              ? &high
              : &low) = (low + high) / 2;
    ++*outsiders;
    return low;
}

static bool nearest(const cost_source *source, const uint32_t *sites, size_t count,
                    cost_entry *by_user) {
    const anywhere_costs *costs = costs_of(source);
    for (size_t user = 0, outsiders = 0; !sites && user < source->user_count; user++) {
        if (user % 16 == 15 && runtime_stopped(source->runtime))
            return false;
        by_user[user] =
            (cost_entry){0, distance_to_area(costs, anywhere_users(source)[user], &outsiders)};
    }
    cost_source *some = sites ? finite_source(costs, sites, count) : NULL;
    bool found = !sites || (some && some->operations->nearest(some, NULL, 0, by_user));
    cost_source_free(some);
    return found;
}

/* A site that is a user's place but for rounding takes that user's coordinates. */
static locus_point position(const cost_source *source, uint32_t site) {
    const anywhere_costs *costs = costs_of(source);
    const frame *frame = &costs->area.frame;
    vec3 at = frame_embed(frame, costs->sites.items[site]);
    locus_box near = box_around((locus_point){at.x, at.y}, frame->tau);
    for (size_t user = 0; user < source->user_count; user++)
        if (user % BLOCK_USERS == 0 &&
            box_is_empty(box_overlap(near, costs->blocks[user / BLOCK_USERS])))
            user += BLOCK_USERS - 1;
        else if (vec_distance(at, anywhere_users(source)[user]) <= frame->tau / 16)
            return costs->users->items[user].at;
    return frame_publish(frame, costs->sites.items[site]);
}

/* Half a tie short of the limit, so that what is on the rim is within it after rounding. It is
 * negative if nothing is within reach, and INFINITY if everything is. */
static double radius_of(const anywhere_costs *costs, user_reach reach) {
    const frame *frame = &costs->area.frame;
    double limit = cost_limit(&costs->source, reach.cost, reach.closed);
    bool is_all = limit >= (frame->sphere ? M_PI * EARTH_RADIUS : LARGEST_NUMBER);
    return is_all ? INFINITY : limit < 0 ? -1 : greater(limit - frame->tau / 2, 0);
}

static bool list_columns(anywhere_costs *costs, const user_reach *reaches, size_t count,
                         site_list *columns, budget *budget) {
    ball *balls = array_new(count, sizeof *balls);
    size_t listed = 0, first = costs->sites.count;
    for (size_t i = 0; balls && i < count; i++) {
        double radius = radius_of(costs, reaches[i]);
        if (radius >= 0 && !isinf(radius))
            balls[listed++] = (ball){anywhere_users(&costs->source)[reaches[i].user],
                                     frame_chord(&costs->area.frame, radius)};
    }
    bool found =
        budget_got(budget, balls &&
                               site_list_set(columns, costs->latest.items, costs->latest.count) &&
                               ARRAY_PUSH(columns, 0)) &&
        dominating_points(&costs->area, balls, listed, costs->sides.items, costs->sides.count,
                          &costs->sites, budget);
    for (size_t site = first; found && site < costs->sites.count; site++)
        found = budget_got(budget, ARRAY_PUSH(columns, (uint32_t)site));
    costs->source.site_count = costs->sites.count;
    free(balls);
    return found;
}

static bool coverage(cost_source *source, const user_reach *reaches, size_t count,
                     coverage_matrix *out, budget *budget) {
    site_list columns = {0};
    cost_source *finite = NULL;
    bool made = list_columns(costs_of(source), reaches, count, &columns, budget) &&
                budget_got(budget, (finite = finite_source(costs_of(source), columns.items,
                                                           columns.count)) != NULL) &&
                cost_coverage(finite, reaches, count, out, budget);
    for (size_t i = 0; made && i < columns.count; i++)
        out->sites.items[i] = columns.items[i];
    cost_source_free(finite);
    free(columns.items);
    return made;
}

static bool keep(cost_source *source, uint32_t *sites, size_t count) {
    anywhere_costs *costs = costs_of(source);
    locus_point *at = array_new(count, sizeof *at);
    for (size_t i = 0; at && i < count; i++)
        at[i] = costs->sites.items[sites[i]];
    size_t before = costs->kept;
    bool kept = at;
    source->site_count = costs->sites.count = at ? before : costs->sites.count;
    for (size_t i = 0; kept && i < count; i++)
        kept = sites[i] < before || (sites[i] = anywhere_add_site(source, at[i])) != COST_NONE;
    free(at);
    return kept && site_list_set(&costs->latest, sites, count);
}

static bool cover_most(cost_source *source, const cover_wish *wish, uint32_t *sites, size_t *count,
                       double *bound, budget *budget) {
    anywhere_costs *costs = costs_of(source);
    const frame *frame = &costs->area.frame;
    zone *plain = array_new(wish->count, sizeof *plain);
    size_t listed = 0;
    for (size_t i = 0; plain && i < wish->count; i++) {
        uint32_t user = wish->reaches[i].user;
        double radius = lesser(radius_of(costs, wish->reaches[i]),
                               frame->sphere ? TURN * EARTH_RADIUS : 0x1p46 * frame->tau);
        if (radius >= 0)
            plain[listed++] = (zone){frame_unembed(frame, anywhere_users(source)[user]),
                                     radius,
                                     radius,
                                     wish->weight[user],
                                     user,
                                     ZONE_NO_ANCHOR,
                                     false,
                                     true};
    }
    zone_set *zones =
        plain ? zones_of(&(zone_set){.frame = *frame, .rectangles = !gauge_is_round(frame)}, plain,
                         listed)
              : NULL;
    free(plain);
    found_sites found = {0};
    if (budget_got(budget, zones)) {
        sites_search(zones, costs->area.feasible.domain, wish->k, wish->enough, &found, budget);
        *bound = (double)found.bound * zones->quantum;
    }
    for (*count = 0; *count < found.points.count; ++*count)
        if (!budget_got(budget, (sites[*count] = anywhere_add_site(
                                     source, found.points.items[*count])) != COST_NONE))
            break;
    free(found.points.items);
    zones_free(zones);
    return !budget->out_of_memory;
}

bool anywhere_clusters(const cost_source *source, const cost_entry *nearest, size_t count,
                       const double *weight, site_clusters *clusters) {
    size_t *first = clusters->first = calloc(count + 2, sizeof *first);
    if (!(clusters->users = array_new(source->user_count, sizeof *clusters->users)) || !first)
        return false;
    for (size_t user = 0; user < source->user_count; user++)
        if (nearest[user].index != COST_NONE)
            first[nearest[user].index + 2]++;
    for (size_t i = 0; i < count; i++)
        first[i + 2] += first[i + 1];
    for (size_t user = 0; user < source->user_count; user++)
        if (nearest[user].index != COST_NONE)
            clusters->users[first[nearest[user].index + 1]++] =
                (weber_user){anywhere_users(source)[user], weight ? weight[user] : 1, INFINITY};
    return true;
}

static bool recentre(cost_source *source, uint32_t *sites, size_t count, const cost_entry *nearest,
                     const double *factor, budget *budget) {
    anywhere_costs *costs = costs_of(source);
    site_clusters clusters;
    bool going = budget_got(budget, anywhere_clusters(source, nearest, count, factor, &clusters));
    for (size_t i = 0; going && i < count; i++) {
        weber_instance cluster = {clusters.users + clusters.first[i],
                                  clusters.first[i + 1] - clusters.first[i], INFINITY};
        uint32_t moved = anywhere_add_site(
            source, weber_center(&costs->area, &cluster, costs->sites.items[sites[i]], budget));
        going = budget_got(budget, moved != COST_NONE);
        sites[i] = going ? moved : sites[i];
    }
    free(clusters.first);
    free(clusters.users);
    return going && budget_got(budget, site_list_set(&costs->latest, sites, count));
}

static void destroy(cost_source *source) {
    anywhere_costs *costs = costs_of(source);
    feasible_close(&costs->area.feasible);
    cost_source_free(costs->straight);
    free(costs->blocks);
    free(costs->sites.items);
    free(costs->latest.items);
    free(costs->sides.items);
    free(costs);
}

static const cost_operations OPERATIONS = {.column = column,
                                           .nearest = nearest,
                                           .coverage = coverage,
                                           .keep = keep,
                                           .cover_most = cover_most,
                                           .recentre = recentre,
                                           .position = position,
                                           .destroy = destroy};

static locus_code list_sides(anywhere_costs *costs, locus_box box) {
    locus_region *region;
    domain *outline = NULL;
    locus_code code = locus_region_box(box, &region, costs->task->error);
    if (!code)
        code = domain_new(region, &costs->area.frame, &outline, costs->task->error);
    for (size_t i = 0; !code && i < domain_curve_count(outline); i++)
        code = ARRAY_PUSH(&costs->sides, *domain_curve(outline, i))
                   ? LOCUS_OK
                   : error_no_memory(costs->task->error);
    domain_free(outline);
    locus_region_release(region);
    return code;
}

static bool bound_blocks(anywhere_costs *costs) {
    const vec3 *users = anywhere_users(&costs->source);
    costs->blocks = array_new(costs->users->count / BLOCK_USERS + 1, sizeof *costs->blocks);
    for (size_t user = 0; costs->blocks && user < costs->users->count; user++) {
        locus_box *block = &costs->blocks[user / BLOCK_USERS];
        locus_point at = {users[user].x, users[user].y};
        *block = user % BLOCK_USERS ? box_with(*block, at) : box_around(at, 0);
    }
    return costs->blocks;
}

/* Site 0 is any position that is allowed. */
static locus_code open_area(anywhere_costs *costs) {
    const task *task = costs->task;
    if (!bound_blocks(costs))
        return error_no_memory(task->error);
    const frame *frame = &costs->area.frame;
    feasible_region *feasible = &costs->area.feasible;
    locus_code code = feasible_open(feasible, task->region, frame, task->error);
    if (!code)
        code = feasible_exclude(feasible, &task->exclusions, frame, task->runtime, task->error);
    for (size_t i = 0; !code && i < task->query->neighborhood_count; i++)
        code = list_sides(costs, task->query->neighborhoods[i]);
    if (code || domain_is_empty(feasible->domain))
        return code;
    locus_point any = box_center(frame->bounds);
    if (!domain_holds(feasible->domain, any))
        any = curve_at(frame, domain_curve(feasible->domain, 0),
                       domain_curve(feasible->domain, 0)->t0);
    return anywhere_add_site(&costs->source, any) == COST_NONE ? error_no_memory(task->error)
                                                               : LOCUS_OK;
}

locus_code anywhere_costs_new(const task *task, const point_refs *users, cost_source **source) {
    anywhere_costs *costs = calloc(1, sizeof *costs);
    if (!costs)
        return error_no_memory(task->error);
    *costs = (anywhere_costs){.task = task, .users = users, .area.frame = plan_frame(task)};
    costs->straight =
        straight_costs_new(&costs->area.frame, users, &(point_refs){0}, task->runtime);
    if (costs->straight)
        costs->source = *costs->straight;
    costs->source.operations = &OPERATIONS;
    costs->source.continuous = true;
    locus_code code = costs->straight                  ? open_area(costs)
                      : runtime_stopped(task->runtime) ? error_stopped(task->error)
                                                       : error_no_memory(task->error);
    *source = code ? NULL : costs->sites.count ? &costs->source : costs->straight;
    if (*source == costs->straight)
        costs->straight = NULL;
    if (*source != &costs->source)
        destroy(&costs->source);
    return code;
}
