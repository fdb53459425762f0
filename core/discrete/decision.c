/* Row generation (Chen and Chen 2009). A few users decide whether all can be covered: cover only
 * the listed ones, list the farthest of those whom that leaves out, and repeat. What is impossible
 * for the listed users is so for all. A share lists everyone at once. */
#include "core/discrete/decision.h"

#include "core/base/numbers.h"

/* From so many rows on, each round also lists a sample of those left out. */
enum { MANY_ROWS = 400, ROUNDS_BEFORE_SAMPLING = 40 };

bool cover_search_open(cover_search *search, const discrete_model *model, budget *budget) {
    size_t users = model->costs->user_count;
    *search = (cover_search){.model = model,
                             .budget = budget,
                             .spare_weight = spare_weight(model->share, model_total_weight(model)),
                             .is_listed = calloc(users + 1, sizeof *search->is_listed),
                             .hardness = calloc(users + 1, sizeof *search->hardness),
                             .nearest = array_new(users, sizeof *search->nearest)};
    return budget_got(budget, search->is_listed && search->hardness && search->nearest);
}

void cover_search_close(cover_search *search) {
    free(search->is_listed);
    free(search->hardness);
    free(search->nearest);
    free(search->sites.items);
    coverage_matrix_free(&search->coverage);
}

static double factor_of(const discrete_model *model, size_t user) {
    return model->weighted_distance ? model->weight[user] : 1;
}

bool cover_search_measure(cover_search *search) {
    const discrete_model *model = search->model;
    if (!budget_did(search->budget, cost_nearest(model->costs, search->sites.items,
                                                 search->sites.count, search->nearest)))
        return false;
    for (size_t user = 0; user < model->costs->user_count; user++) {
        cost_entry *nearest = &search->nearest[user];
        if (model->open_cost && model->open_cost[user] <= nearest->cost)
            *nearest = (cost_entry){COST_NONE, model->open_cost[user]};
        nearest->cost *= factor_of(model, user);
    }
    if (search->tried)
        search->tried(search->context);
    return true;
}

static user_reach reach_of(const cover_search *search, cover_question question, uint32_t user) {
    return (user_reach){user, question.closed, question.radius / factor_of(search->model, user)};
}

static double limit_of(const cover_search *search, user_reach reach) {
    return cost_limit(search->model->costs, reach.cost, reach.closed);
}

static bool is_left_out(const cover_search *search, cover_question question, uint32_t user) {
    return !search->is_listed[user] && search->nearest[user].cost / factor_of(search->model, user) >
                                           limit_of(search, reach_of(search, question, user));
}

/* Lists the farthest user left out of each site's, and about `sample` more. Gives how many were. */
static size_t list_more(cover_search *search, cover_question question, size_t sample) {
    size_t users = search->model->costs->user_count, groups = search->sites.count + 1, left_out = 0;
    uint32_t *farthest = calloc(groups, sizeof *farthest); /* a user plus one */
    if (!budget_got(search->budget, farthest))
        return 1;
    for (uint32_t user = 0; user < users; user++) {
        if (!is_left_out(search, question, user))
            continue;
        cost_entry nearest = search->nearest[user];
        uint32_t *group = &farthest[nearest.index == COST_NONE ? groups - 1 : nearest.index];
        if (!*group || nearest.cost > search->nearest[*group - 1].cost)
            *group = user + 1;
        left_out++;
    }
    for (uint32_t user = 0, seen = 0; sample && user < users; user++)
        if (is_left_out(search, question, user) && seen++ % (left_out / sample + 1) == 0)
            search->is_listed[user] = true;
    for (size_t i = 0; i < groups; i++)
        if (farthest[i])
            search->is_listed[farthest[i] - 1] = true;
    free(farthest);
    return left_out;
}

/* Gives the weight of the rows. */
static double list_rows(const cover_search *search, cover_question question, user_reach *reaches,
                        size_t *count) {
    const discrete_model *model = search->model;
    double weight = 0;
    *count = 0;
    for (uint32_t user = 0; user < model->costs->user_count; user++) {
        user_reach reach = reach_of(search, question, user);
        if ((!search->is_listed[user] && !(search->spare_weight > 0)) ||
            (model->open_cost && model->open_cost[user] <= limit_of(search, reach)))
            continue;
        reaches[(*count)++] = reach;
        weight += model->weight[user];
    }
    return weight;
}

cover_verdict cover_decide(cover_search *search, cover_question question) {
    user_reach *reaches = array_new(search->model->costs->user_count, sizeof *reaches);
    bool keeps_coverage =
        search->has_one_radius && search->spare_weight > 0 && !search->model->costs->continuous;
    cover_rows rows = {search->model,
                       reaches,
                       0,
                       search->spare_weight,
                       question.k,
                       question.effort,
                       search->hardness,
                       search->has_one_radius ? &search->fewest : NULL,
                       keeps_coverage ? &search->coverage : NULL};
    cover_verdict verdict = COVER_UNDECIDED;
    for (size_t round = 0; budget_got(search->budget, reaches) && budget_has_time(search->budget);
         round++) {
        if (list_rows(search, question, reaches, &rows.count) <= search->spare_weight)
            search->sites.count = 0;
        else if ((verdict = cover_rows_decide(&rows, &search->sites, search->budget)) !=
                 COVER_POSSIBLE)
            break;
        verdict = COVER_UNDECIDED;
        if (!cover_search_measure(search))
            break;
        bool samples = rows.count > MANY_ROWS && round > ROUNDS_BEFORE_SAMPLING;
        if (search->spare_weight > 0 ||
            !list_more(search, question, samples ? rows.count / 16 : 0)) {
            verdict = COVER_POSSIBLE;
            break;
        }
    }
    free(reaches);
    return verdict;
}
