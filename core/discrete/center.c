/* Bisection on the radius, deciding each by set covering (Minieka 1970), in rounds of growing
 * effort. Once the two ends are close, the question is whether anything beats the best plan, and a
 * no proves it. On a continuous source, where every plan can be bettered a little, it must do
 * so by half of the optimal gap. */
#include "core/discrete/center.h"

#include "core/base/numbers.h"
#include "core/base/sort.h"
#include "core/discrete/decision.h"

/* Bisection stops at ends that are within this share. */
#define CLOSE_ENDS 0.004
/* Above a radius that was undecided, it stops at these. */
#define FAR_ENDS 0.05

typedef struct {
    cover_search cover;
    site_list best;
    double value, bound; /* the value is INFINITY before there is a plan */
} center_search;

double center_radius(const double *weight, const cost_entry *nearest, size_t users, double spare) {
    double radius = 0;
    for (size_t user = 0; user < users; user++)
        radius = greater(radius, nearest[user].cost);
    keyed *order = spare > 0 ? array_new(2 * users, sizeof *order) : NULL;
    if (!order)
        return spare > 0 ? NAN : radius;
    for (size_t user = 0; user < users; user++)
        order[user] = (keyed){sort_key(nearest[user].cost), (int64_t)user};
    sort_keyed(order, order + users, users);
    for (size_t i = users; i-- > 0 && spare >= 0; spare -= weight[order[i].item])
        radius = sort_number(order[i].key);
    free(order);
    return radius;
}

static double radius_needed(const cover_search *cover, const cost_entry *nearest) {
    const discrete_model *model = cover->model;
    double radius =
        center_radius(model->weight, nearest, model->costs->user_count, cover->spare_weight);
    budget_got(cover->budget, !isnan(radius));
    return radius;
}

static void report(const center_search *search) {
    if (!isinf(search->value))
        budget_report_plan(search->cover.budget, search->cover.model->costs, search->best.items,
                           search->best.count);
    runtime_progress(search->cover.budget->runtime, isinf(search->value) ? NAN : search->value,
                     lesser(search->bound, search->value));
}

static void take_if_better(void *context) {
    center_search *search = context;
    const cover_search *cover = &search->cover;
    double radius = radius_needed(cover, cover->nearest);
    if (radius < search->value &&
        budget_got(cover->budget,
                   site_list_set(&search->best, cover->sites.items, cover->sites.count))) {
        search->value = radius;
        report(search);
    }
}

/* No plan does better than opening every site. */
static bool set_first_bound(center_search *search) {
    const discrete_model *model = search->cover.model;
    cost_entry *least = search->cover.nearest;
    if (!budget_did(search->cover.budget,
                    model->costs->operations->nearest(model->costs, NULL, 0, least)))
        return false;
    for (size_t user = 0; user < model->costs->user_count; user++)
        least[user].cost =
            lesser(least[user].cost, model->open_cost ? model->open_cost[user] : INFINITY) *
            (model->weighted_distance ? model->weight[user] : 1);
    search->bound = given_or(radius_needed(&search->cover, least), 0);
    return true;
}

/* Sites spread along their order are a plan, however poor, wherever all can be reached. */
static void try_spread_sites(center_search *search) {
    cover_search *cover = &search->cover;
    size_t sites = cover->model->costs->site_count,
           k = cover->model->k < sites ? cover->model->k : sites;
    if (!budget_got(cover->budget, ARRAY_RESERVE(&cover->sites, k + 1)))
        return;
    for (size_t i = 0; i < k; i++)
        cover->sites.items[i] = (uint32_t)((2 * i + 1) * sites / (2 * k));
    cover->sites.count = sites_conflict(&cover->model->conflicts, cover->sites.items, k) ? 1 : k;
    cover_search_measure(cover);
}

/* Moves each site to the centre of the users that count for it, for as long as that helps. */
static void recentre(center_search *search) {
    cover_search *cover = &search->cover;
    const discrete_model *model = cover->model;
    cost_source *costs = model->costs;
    for (double before = INFINITY, radius;
         costs->operations->recentre && !budget_spent(cover->budget) &&
         (radius = radius_needed(cover, cover->nearest)) < before * (1 - 1e-8);
         before = radius) {
        for (size_t user = 0; user < costs->user_count; user++)
            cover->nearest[user].index =
                cover->nearest[user].cost > radius ? COST_NONE : cover->nearest[user].index;
        if (costs->operations->recentre(
                costs, cover->sites.items, cover->sites.count, cover->nearest,
                model->weighted_distance ? model->weight : NULL, cover->budget))
            cover_search_measure(cover);
    }
}

static cover_verdict decide(center_search *search, double radius, bool closed, unsigned effort) {
    const discrete_model *model = search->cover.model;
    cover_verdict verdict =
        cover_decide(&search->cover, (cover_question){radius, closed, model->k, effort});
    if (verdict == COVER_POSSIBLE)
        recentre(search);
    if (verdict == COVER_IMPOSSIBLE) {
        search->bound = greater(search->bound, radius);
        report(search);
    }
    return verdict;
}

static bool is_proved(const center_search *search) {
    return search->bound * (1 + search->cover.model->costs->continuous * DISCRETE_OPTIMAL_GAP) >=
           search->value;
}

static bool is_final(const center_search *search) {
    return is_proved(search) ||
           search->bound * (1 + search->cover.model->epsilon) >= search->value ||
           !budget_has_time(search->cover.budget);
}

static void run_round(center_search *search, unsigned effort) {
    double undecided = INFINITY; /* the least radius that was */
    for (int probe = 0; probe < 12 && !is_final(search); probe++) {
        double high = lesser(undecided, search->value), middle = (search->bound + high) / 2;
        if (isinf(high) || high - search->bound <= CLOSE_ENDS * high)
            break;
        if (decide(search, middle, true, effort) == COVER_UNDECIDED)
            undecided = middle;
    }
    /* A cover that only has to beat the best does so by very little, so larger steps come first. */
    for (double low = undecided;
         isfinite(search->value) && search->value > low * (1 + FAR_ENDS) && !is_final(search);) {
        double before = search->value, middle = (low + before) / 2;
        if (decide(search, middle, true, effort) != COVER_POSSIBLE || search->value >= before)
            low = middle;
    }
    double margin = search->cover.model->costs->continuous ? DISCRETE_OPTIMAL_GAP : 0;
    /* Rounding can make a cover no better than the best; it is then as good as a no. */
    for (size_t turn = 0; !is_final(search); turn++) {
        double before = search->value, low = isinf(undecided) ? search->bound : undecided;
        if (turn % 4 == 3 && low < before && isfinite(before))
            decide(search, (low + 3 * before) / 4, true, effort);
        before = search->value;
        cover_verdict verdict = decide(search, before * (1 - margin / 2), false, effort);
        if (verdict == COVER_UNDECIDED)
            return;
        if (search->value >= before && !budget_spent(search->cover.budget))
            search->bound = before;
    }
}

void center_solve(const discrete_model *model, discrete_result *result, budget *budget) {
    center_search search = {.value = INFINITY};
    if (cover_search_open(&search.cover, model, budget) && set_first_bound(&search)) {
        search.cover.tried = take_if_better;
        search.cover.context = &search;
        try_spread_sites(&search);
        recentre(&search);
        if (!model->k && !budget_spent(budget))
            search.bound = search.value;
        for (unsigned effort = 0; !is_final(&search); effort++)
            run_round(&search, effort);
    }
    cover_search_close(&search.cover);
    bool proved = is_proved(&search);
    *result = (discrete_result){proved ? LOCUS_OPTIMAL : LOCUS_FEASIBLE,
                                search.value,
                                lesser(search.bound, search.value),
                                search.best.items,
                                search.best.count,
                                NULL};
    if (isinf(search.value)) {
        discrete_result_free(result);
        result->status = proved ? LOCUS_INFEASIBLE : LOCUS_UNKNOWN;
    }
}
