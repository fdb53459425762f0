/* One site is a patch search. Several are found by column generation (Krau 1997): solve among a
 * finite set of positions, move each site to the median of its users (Cooper 1964), and price the
 * whole map with the multipliers. A position that gains more than the k-th column becomes a column
 * too, and its users' multipliers are lowered until it does not.
 *
 * Invariant: the sum of the multipliers, less k times the greatest gain anywhere, is a bound. */
#include "core/plan/median_anywhere.h"

#include "core/cost/straight_costs.h"
#include "core/discrete/decision.h"
#include "core/discrete/median.h"
#include "core/discrete/pricing.h"
#include "core/plan/anywhere_costs.h"

enum { MAX_ALTERNATIONS = 40, ASCENT_STEPS = 3, IDLE_ROUNDS = 10, MAX_TABLE_ROUNDS = 6 };
enum { MIN_FIRST_COLUMNS = 2048, FIRST_COLUMNS_A_SITE = 128 };

#define FINE (DISCRETE_OPTIMAL_GAP / 2)
#define COARSE 1e-3

typedef struct {
    const demand *demand;
    const discrete_model *model;
    const site_area *area;
    budget *budget;
    double limit;
    weber_user *users, *cluster;
    cost_entry *nearest;
    site_list best, trial;
    double value, bound;
    point_refs columns; /* a slot is 1 for a site of the best plan */
    double *multiplier;
    double threshold; /* the gain of the k-th column */
} median_search;

static void report(const median_search *search) {
    if (!isinf(search->value))
        budget_report_plan(search->budget, search->model->costs, search->best.items,
                           search->best.count);
    runtime_progress(search->budget->runtime, isinf(search->value) ? NAN : search->value,
                     lesser(search->bound, search->value));
}

static bool add_site(median_search *search, site_list *sites, locus_point at) {
    uint32_t site = anywhere_add_site(search->model->costs, at);
    return budget_got(search->budget, site != COST_NONE && ARRAY_PUSH(sites, site));
}

static void add_column(median_search *search, locus_point at) {
    budget_got(search->budget,
               ARRAY_PUSH(&search->columns,
                          (point_ref){frame_out(&search->area->frame, at), NO_LAYER, 0}));
}

/* The value of the trial plan, which becomes the best if it is. It caps each user at its trip. */
static double measure_trial(median_search *search) {
    const discrete_model *model = search->model;
    if (!budget_did(search->budget, cost_nearest(model->costs, search->trial.items,
                                                 search->trial.count, search->nearest)))
        return INFINITY;
    double value = 0;
    for (size_t user = 0; user < model->costs->user_count; user++) {
        cost_entry *trip = &search->nearest[user];
        *trip = model->open_cost[user] <= trip->cost
                    ? (cost_entry){COST_NONE, model->open_cost[user]}
                    : *trip;
        search->users[user].cap = trip->cost <= search->limit ? trip->cost : INFINITY;
        value += model->weight[user] * search->users[user].cap;
    }
    if (value < search->value &&
        budget_got(search->budget,
                   site_list_set(&search->best, search->trial.items, search->trial.count))) {
        search->value = value;
        report(search);
    }
    return value;
}

static locus_point median_of(median_search *search, weber_instance cluster, locus_point start,
                             double precision) {
    patch_objective objective = median_objective(search->area, &cluster);
    objective.relative = precision;
    objective.max_rounds = PATCH_DESCENT_ROUNDS;
    return patch_search_run(
               &objective,
               (patch_result){start, median_value(&search->area->frame, &cluster, start), 0},
               search->budget)
        .site;
}

/* Allocates users to sites and moves each site to its users, in turn, until that gains little. */
static void alternate(median_search *search) {
    cost_source *costs = search->model->costs;
    double value = measure_trial(search), before = INFINITY;
    for (int turn = 0; turn < MAX_ALTERNATIONS && value < before * (1 - FINE / 8) &&
                       !budget_spent(search->budget);
         turn++) {
        site_clusters clusters;
        size_t count = search->trial.count;
        bool going =
            budget_got(search->budget, anywhere_clusters(costs, search->nearest, count,
                                                         search->model->weight, &clusters));
        search->trial.count = going ? 0 : count;
        for (size_t i = 0; going && i < count; i++) {
            weber_instance cluster = {clusters.users + clusters.first[i],
                                      clusters.first[i + 1] - clusters.first[i], search->limit};
            going = add_site(
                search, &search->trial,
                median_of(search, cluster, anywhere_site(costs, search->trial.items[i]), FINE / 8));
        }
        free(clusters.first);
        free(clusters.users);
        before = value;
        value = measure_trial(search);
    }
    for (size_t i = 0; i < search->trial.count; i++)
        add_column(search, anywhere_site(costs, search->trial.items[i]));
}

/* Adds the best site to the trial plan, and gives what no plan so made costs less than. */
static double add_best_site(median_search *search, double precision, bool is_last) {
    weber_instance all = {search->users, search->model->costs->user_count,
                          is_last ? search->limit : INFINITY};
    patch_objective objective = median_objective(search->area, &all);
    objective.relative = precision;
    objective.sign = search->model->k == 1 ? -1 : 0;
    locus_point start =
        anywhere_site(search->model->costs, search->best.count ? search->best.items[0] : 0);
    patch_result found = patch_search_run(
        &objective, (patch_result){start, median_value(&search->area->frame, &all, start), 0},
        search->budget);
    /* What was found in time is measured, though time has run out. */
    if (add_site(search, &search->trial, found.site) &&
        -(objective.offset + found.value) < search->value && is_last &&
        budget_got(search->budget,
                   site_list_set(&search->best, search->trial.items, search->trial.count)))
        search->value = -(objective.offset + found.value);
    return -(objective.offset + found.bound);
}

/* ---- Pricing ---- */

static weber_instance attracted_to(median_search *search, locus_point site, double *gain) {
    const frame *frame = &search->area->frame;
    vec3 at = frame_embed(frame, site);
    size_t count = 0;
    *gain = 0;
    for (size_t user = 0; user < search->model->costs->user_count; user++) {
        const weber_user *each = &search->users[user];
        double surplus = vec_distance(at, each->at) > M_SQRT2 * each->cap
                             ? 0
                             : each->cap - site_distance(frame, at, each->at);
        search->nearest[user].cost = greater(surplus, 0);
        *gain += each->weight * greater(surplus, 0);
        if (surplus > 0)
            search->cluster[count++] = (weber_user){each->at, each->weight, INFINITY};
    }
    return (weber_instance){search->cluster, count, INFINITY};
}

static void lower_multipliers(void *context, locus_point site) {
    median_search *search = context;
    double gain;
    weber_instance cluster = attracted_to(search, site, &gain);
    if (gain <= search->threshold)
        return;
    for (int step = 0; step < ASCENT_STEPS; step++) {
        double before = gain;
        site = median_of(search, cluster, site, FINE);
        cluster = attracted_to(search, site, &gain);
        if (gain - before < (gain - search->threshold) / 8)
            break;
    }
    add_column(search, site);
    for (size_t user = 0; gain > search->threshold && user < search->model->costs->user_count;
         user++)
        search->users[user].cap -= search->nearest[user].cost * (1 - search->threshold / gain);
}

static int descending(const void *a, const void *b) {
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

static bool set_threshold(median_search *search, const location_model *among) {
    size_t count = search->columns.count, k = search->model->k;
    site_list all = {array_new(count, sizeof *all.items), count, count};
    double *gains = array_new(count, sizeof *gains);
    for (uint32_t i = 0; all.items && i < count; i++)
        all.items[i] = i;
    bool priced = budget_got(search->budget, all.items && gains) &&
                  pricing_gains(among, search->multiplier, &all, gains, search->budget);
    if (priced)
        qsort(gains, count, sizeof *gains, descending);
    search->threshold = priced && k <= count ? gains[k - 1] : 0;
    free(all.items);
    free(gains);
    return priced;
}

static void price_map(median_search *search, double gap) {
    const discrete_model *model = search->model;
    weber_instance all = {search->users, model->costs->user_count, INFINITY};
    for (size_t user = 0; user < all.count; user++)
        search->users[user].cap = search->multiplier[user] / model->weight[user];
    patch_objective objective = median_objective(search->area, &all);
    objective.absolute += greater(gap / 16, FINE / 2) * search->value / model->k;
    objective.exceeded = lower_multipliers;
    objective.context = search;
    double bound =
        -patch_search_run(&objective, (patch_result){.value = search->threshold}, search->budget)
             .bound *
        model->k;
    for (size_t user = 0; user < all.count; user++)
        bound += search->multiplier[user] = search->users[user].cap * model->weight[user];
    search->bound = greater(search->bound, bound);
    report(search);
}

/* ---- Rounds ---- */

static double gap_of(const median_search *search) {
    return search->value > 0 ? 1 - search->bound / search->value : 0;
}

static bool is_final(const median_search *search) {
    const frame *frame = &search->area->frame;
    return search->value <=
           search->bound * (1 + greater(search->model->epsilon, DISCRETE_OPTIMAL_GAP)) +
               search->demand->total_weight * frame->tau;
}

static cost_source *open_columns(median_search *search, site_list *start) {
    point_refs *columns = &search->columns;
    for (size_t i = 0; i < search->best.count; i++) {
        add_column(search, anywhere_site(search->model->costs, search->best.items[i]));
        if (!budget_spent(search->budget))
            columns->items[columns->count - 1].slot = 1;
    }
    bool listed = points_sort_spatially(columns, NULL);
    size_t kept = 0;
    for (size_t i = 0; listed && i < columns->count; i++) {
        point_ref column = columns->items[i];
        if (!kept || column.at.x != columns->items[kept - 1].at.x ||
            column.at.y != columns->items[kept - 1].at.y)
            columns->items[kept++] = (point_ref){column.at, NO_LAYER, 0};
        listed = column.slot != 1 || ARRAY_PUSH(start, (uint32_t)kept - 1);
    }
    columns->count = listed ? kept : columns->count;
    return listed ? straight_costs_new(&search->area->frame, &search->demand->users, columns,
                                       search->budget->runtime)
                  : NULL;
}

static void run_round(median_search *search, unsigned round) {
    site_list start = {0};
    discrete_model finite = *search->model;
    location_model among = {0};
    discrete_result result = NO_DISCRETE_RESULT;
    locus_runtime quiet = *search->budget->runtime;
    quiet.progress = NULL;
    budget budget = {.runtime = &quiet, .held = search->budget->held};
    double gap = round ? gap_of(search) : 0.02;
    finite.costs = open_columns(search, &start);
    finite.epsilon = gap / 64;
    if (budget_did(&budget, finite.costs) && median_model_open(&among, &finite, &budget)) {
        among.start = start.items;
        among.start_count = start.count;
        among.multipliers = search->multiplier;
        among.has_multipliers = round > 0;
        among.max_rounds = round / 2 + 3 < MAX_TABLE_ROUNDS ? round / 2 + 3 : MAX_TABLE_ROUNDS;
        location_solve(&among, &result, &budget);
    }
    search->trial.count = 0;
    for (size_t i = 0; i < result.site_count; i++)
        add_site(search, &search->trial,
                 frame_in(&search->area->frame, search->columns.items[result.sites[i]].at));
    if (result.value < search->value &&
        site_list_set(&search->best, search->trial.items, search->trial.count))
        search->value = result.value;
    if (budget_did(search->budget, !budget_spent(&budget)) && set_threshold(search, &among)) {
        alternate(search);
        price_map(search, lesser(gap, 0.05));
    }
    discrete_result_free(&result);
    location_model_close(&among);
    cost_source_free(finite.costs);
    free(start.items);
}

/* A sample of the users' own places: pricing a column costs a whole catchment, and those that are
 * missed come in when the map is priced. Says whether most of them may have a site. */
static bool add_first_columns(median_search *search) {
    const point_refs *users = &search->demand->users;
    const frame *frame = &search->area->frame;
    size_t wanted = MIN_FIRST_COLUMNS + FIRST_COLUMNS_A_SITE * search->model->k;
    size_t stride = 1 + users->count / wanted, allowed = 0;
    for (size_t user = 0; user < users->count && budget_has_time(search->budget); user++)
        if (domain_holds(search->area->feasible.domain, frame_in(frame, users->items[user].at)) &&
            allowed++ % stride == 0)
            budget_got(search->budget, ARRAY_PUSH(&search->columns,
                                                  (point_ref){users->items[user].at, NO_LAYER, 0}));
    return allowed > users->count / 2;
}

static void place_several(median_search *search) {
    bool has_columns = add_first_columns(search);
    if (search->best.count) {
        alternate(search);
    } else if (!has_columns) {
        while (search->trial.count < search->model->k && budget_has_time(search->budget)) {
            add_best_site(search, COARSE, true);
            measure_trial(search);
        }
        alternate(search);
    }
    double gap = INFINITY;
    for (unsigned round = 0, idle = 0;
         idle < IDLE_ROUNDS && !is_final(search) && budget_has_time(search->budget); round++) {
        run_round(search, round);
        idle = gap_of(search) < 0.98 * gap ? 0 : idle + 1;
        gap = idle ? gap : gap_of(search);
    }
}

/* Under a radius, the covering search finds a first plan, or rules one out. */
static bool find_start(median_search *search) {
    if (!isinf(measure_trial(search)) || isinf(search->limit))
        return true;
    cover_search cover;
    cover_verdict verdict = COVER_UNDECIDED;
    bool is_open = cover_search_open(&cover, search->model, search->budget);
    for (unsigned effort = 0; is_open && !verdict && budget_has_time(search->budget); effort++)
        verdict = cover_decide(
            &cover, (cover_question){search->model->radius, true, search->model->k, effort});
    if (verdict == COVER_POSSIBLE &&
        budget_got(search->budget,
                   site_list_set(&search->trial, cover.sites.items, cover.sites.count))) {
        site_list found = search->trial;
        measure_trial(search);
        search->trial.count = search->model->k > 1 ? found.count : 0;
        measure_trial(search);
    }
    cover_search_close(&cover);
    search->bound = verdict == COVER_IMPOSSIBLE ? INFINITY : 0;
    return verdict == COVER_POSSIBLE;
}

void median_anywhere_solve(const demand *demand, const discrete_model *model,
                           discrete_result *result, budget *budget) {
    size_t users = model->costs->user_count;
    median_search search = {demand,
                            model,
                            anywhere_area(model->costs),
                            budget,
                            cost_limit(model->costs, model->radius, true),
                            array_new(2 * users, sizeof *search.users),
                            .nearest = array_new(users, sizeof *search.nearest),
                            .value = INFINITY,
                            .multiplier = array_new(users, sizeof *search.multiplier)};
    search.limit = isinf(model->radius) ? INFINITY : search.limit;
    if (budget_got(budget, search.users && search.nearest && search.multiplier)) {
        search.cluster = search.users + users;
        for (size_t user = 0; user < users; user++)
            search.users[user] =
                (weber_user){anywhere_users(model->costs)[user], model->weight[user], INFINITY};
        bool has_start = find_start(&search) && budget_has_time(budget);
        if (has_start && model->k == 1)
            search.bound = greater(
                add_best_site(&search, greater(FINE, model->epsilon / (1 + model->epsilon)), true),
                0);
        else if (has_start)
            place_several(&search);
    }
    bool proved = search.value <= search.bound * (1 + DISCRETE_OPTIMAL_GAP) +
                                      demand->total_weight * search.area->frame.tau;
    *result = (discrete_result){proved ? LOCUS_OPTIMAL : LOCUS_FEASIBLE,
                                search.value,
                                lesser(search.bound, search.value),
                                search.best.items,
                                search.best.count,
                                NULL};
    if (isinf(search.value)) {
        discrete_result_free(result);
        result->status = isinf(search.bound) ? LOCUS_INFEASIBLE : LOCUS_UNKNOWN;
    }
    free(search.users);
    free(search.nearest);
    free(search.multiplier);
    free(search.trial.items);
    free(search.columns.items);
}
