/* Bisection on the number of sites, in rounds of growing effort. With fixed costs or capacities it
 * is a location model whose trips cost nothing. */
#include "core/discrete/set_cover.h"

#include "core/discrete/decision.h"
#include "core/discrete/location.h"

typedef struct {
    cover_search cover;
    site_list best;
    size_t most; /* the best plan's sites, or SIZE_MAX */
} count_search;

static void solve_as_location(const discrete_model *model, discrete_result *result,
                              budget *budget) {
    discrete_model unlimited = *model;
    unlimited.k = UINT32_MAX;
    location_model cover;
    if (location_model_open(&cover, &unlimited, budget)) {
        for (size_t user = 0; model->open_cost && user < model->costs->user_count; user++)
            if (model->open_cost[user] <= cover.limit[user]) {
                cover.limit[user] = -1;
                cover.penalty[user] = 0;
            }
        cover.site_cost = 1;
        cover.spare_weight = spare_weight(model->share, model_total_weight(model));
        location_solve(&cover, result, budget);
    }
    location_model_close(&cover);
}

static cover_verdict decide(count_search *search, size_t k, unsigned effort) {
    cover_search *cover = &search->cover;
    cover_verdict verdict =
        cover_decide(cover, (cover_question){cover->model->radius, true, (unsigned)k, effort});
    if (verdict == COVER_POSSIBLE &&
        budget_got(cover->budget,
                   site_list_set(&search->best, cover->sites.items, cover->sites.count)))
        search->most = cover->sites.count;
    if (verdict == COVER_IMPOSSIBLE && k >= cover->fewest)
        search->cover.fewest = k + 1;
    if (verdict == COVER_POSSIBLE)
        budget_report_plan(cover->budget, cover->model->costs, search->best.items,
                           search->best.count);
    double constant = cover->model->constant;
    runtime_progress(cover->budget->runtime,
                     search->most == SIZE_MAX ? NAN : constant + (double)search->most,
                     constant + (double)search->cover.fewest);
    return verdict;
}

static bool is_final(const count_search *search) {
    const discrete_model *model = search->cover.model;
    return search->cover.fewest > model->costs->user_count ||
           ((double)search->cover.fewest + model->constant) * (1 + model->epsilon) >=
               (double)search->most + model->constant ||
           !budget_has_time(search->cover.budget);
}

static size_t gap_of(const count_search *search) {
    return search->most - search->cover.fewest;
}

static void lower_count(count_search *search, size_t step, unsigned effort) {
    while (!is_final(search)) {
        step = step < gap_of(search) / 2 + 1 ? step : gap_of(search) / 2 + 1;
        if (decide(search, search->most - step, effort) == COVER_POSSIBLE)
            step *= 2;
        else if (step > 1)
            step = (step + 3) / 4;
        else
            break;
    }
}

/* A share is one long search for each question, whose work is lost if it is cut short. So it gets
 * more effort, and fewer questions. */
static void raise_bound(count_search *search, unsigned effort) {
    bool is_share = search->cover.spare_weight > 0;
    unsigned undecided_left = is_share ? 1 : 2;
    for (size_t top = search->most - 1;
         undecided_left && search->cover.fewest < top && !is_final(search);) {
        size_t k = (search->cover.fewest + top) / 2;
        cover_verdict verdict = decide(search, k, effort + 2 * is_share);
        undecided_left -= verdict == COVER_UNDECIDED;
        top = verdict == COVER_IMPOSSIBLE ? top : k < search->most ? k : search->most - 1;
    }
}

static void run_round(count_search *search, unsigned effort) {
    bool is_first = search->most == SIZE_MAX;
    if (is_first &&
        decide(search, search->cover.model->costs->user_count, effort) != COVER_POSSIBLE)
        return;
    if (is_first && !is_final(search))
        decide(search, 1, effort); /* for the relaxation's bound, before time can run out */
    lower_count(search, is_first ? gap_of(search) / 4 + 1 : 1, effort);
    raise_bound(search, effort);
}

void set_cover_solve(const discrete_model *model, discrete_result *result, budget *budget) {
    *result = NO_DISCRETE_RESULT;
    if (model->fixed_cost || model->capacities) {
        solve_as_location(model, result, budget);
        return;
    }
    count_search search = {.most = SIZE_MAX};
    bool is_open = cover_search_open(&search.cover, model, budget);
    search.cover.has_one_radius = true;
    for (unsigned effort = 0; is_open && !is_final(&search); effort++)
        run_round(&search, effort);
    cover_search_close(&search.cover);
    if (search.most != SIZE_MAX)
        *result =
            (discrete_result){search.cover.fewest < search.most ? LOCUS_FEASIBLE : LOCUS_OPTIMAL,
                              model->constant + (double)search.most,
                              model->constant + (double)search.cover.fewest,
                              search.best.items,
                              search.best.count,
                              NULL};
    else if (search.cover.fewest > model->costs->user_count)
        result->status = LOCUS_INFEASIBLE;
}
