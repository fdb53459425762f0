/* If all must be covered, a local search and the covering search run side by side, and whichever
 * settles the question stops the other. Work is counted in polls of the runtime, never in time.
 * If neither does, the linear relaxation's bound may. Sites that turn out to conflict are chosen
 * again by a location model. */
#include "core/discrete/cover_rows.h"

#include "core/covering/covering.h"
#include "core/discrete/cover_bound.h"
#include "core/discrete/max_cover.h"
#include "core/discrete/row_weighting.h"
#include "core/discrete/whole_weights.h"

#include <stdatomic.h>

enum { FIRST_POLLS = 300, FIRST_ENTRIES = 1000000, MAX_EFFORT = 16, DECAY = 8 };

/* One thread's share of a runtime, which also stops once its polls are used or it is told to. */
typedef struct {
    const locus_runtime *lent;
    locus_runtime runtime;
    budget budget;
    size_t polls_left;
    double enough; /* a value that is reported as this or more stops it */
    atomic_bool cancelled;
} limited_run;

static bool limited_stop(void *context) {
    limited_run *run = context;
    run->polls_left -= run->polls_left > 0;
    return !run->polls_left || run->cancelled || runtime_stopped(run->lent);
}

static void limited_progress(void *context, double value, double bound) {
    (void)bound;
    limited_run *run = context;
    if (value >= run->enough)
        run->cancelled = true;
}

static void limited_run_init(limited_run *run, const budget *lender, size_t polls) {
    *run = (limited_run){.lent = lender->runtime, .polls_left = polls, .enough = INFINITY};
    run->runtime = runtime_serial(lender->runtime);
    run->runtime.context = run;
    run->runtime.should_stop = limited_stop;
    run->runtime.progress = limited_progress;
    run->budget = (budget){.runtime = &run->runtime, .held = lender->held};
}

static size_t allowance(const cover_rows *rows, size_t first) {
    return rows->effort < MAX_EFFORT ? first << 2 * rows->effort : SIZE_MAX / 2;
}

/* The covering search, on an instance that lacks only its floor. */
static cover_verdict decide_exactly(covering_instance instance, int64_t wanted, site_list *columns,
                                    limited_run *run) {
    covering_result result;
    instance.floor = wanted - 1;
    instance.quantum = 1;
    run->enough = (double)wanted;
    covering_solve(&instance, &result, &run->budget);
    cover_verdict verdict = result.bound < wanted ? COVER_IMPOSSIBLE : COVER_UNDECIDED;
    if (result.value >= wanted &&
        budget_got(&run->budget, site_list_set(columns, result.columns, result.count)))
        verdict = COVER_POSSIBLE;
    free(result.columns);
    return verdict;
}

/* ---- Covering all ---- */

enum { LOCAL, EXACT, METHODS };

typedef struct {
    const cover_rows *rows;
    set_system system;
    int64_t *hardness; /* by row */
    limited_run runs[METHODS];
    site_list columns[METHODS];
    cover_verdict verdicts[METHODS];
} full_cover;

static cover_verdict decide_system(full_cover *cover) {
    const set_system *system = &cover->system;
    size_t count = system->row_count;
    int64_t *weights = array_new(count, sizeof *weights);
    matrix_run *runs = array_new(system->rows.first[count], sizeof *runs);
    cover_verdict verdict = COVER_UNDECIDED;
    if (budget_got(&cover->runs[EXACT].budget, weights && runs)) {
        for (size_t r = 0; r < count; r++)
            weights[r] = 1;
        for (size_t i = 0; i < system->rows.first[count]; i++)
            runs[i] = (matrix_run){system->rows.items[i], system->rows.items[i] + 1};
        covering_instance instance = {(uint32_t)system->column_count,
                                      count,
                                      weights,
                                      system->rows.first,
                                      runs,
                                      .k = cover->rows->k};
        verdict =
            decide_exactly(instance, (int64_t)count, &cover->columns[EXACT], &cover->runs[EXACT]);
    }
    free(weights);
    free(runs);
    return verdict;
}

/* The local search's cover is preferred, so the other's finding one does not stop it. */
static void run_method(void *argument, size_t method, unsigned worker) {
    (void)worker;
    full_cover *cover = argument;
    if (method == EXACT && !cover->runs[EXACT].cancelled) {
        cover->verdicts[EXACT] = decide_system(cover);
        cover->runs[LOCAL].cancelled = cover->verdicts[EXACT] == COVER_IMPOSSIBLE;
    } else if (method == LOCAL &&
               row_weighting_cover(&cover->system, cover->rows->k, &cover->columns[LOCAL],
                                   cover->hardness, allowance(cover->rows, FIRST_ENTRIES),
                                   &cover->runs[LOCAL].budget)) {
        cover->verdicts[LOCAL] = COVER_POSSIBLE;
        cover->runs[EXACT].cancelled = true;
    }
}

/* The last cover is a start for this one. A finite source's columns are its sites, and a continuous
 * one may have put them first. */
static bool start_from(full_cover *cover, const coverage_matrix *coverage, const site_list *sites) {
    for (size_t i = 0; i < sites->count; i++) {
        size_t at = cover->rows->model->costs->continuous ? i : sites->items[i];
        uint32_t column = at < coverage->sites.count && coverage->sites.items[at] == sites->items[i]
                              ? cover->system.dominator[at]
                              : COST_NONE;
        if (column != COST_NONE && !ARRAY_PUSH(&cover->columns[LOCAL], column))
            return false;
    }
    return true;
}

static cover_verdict cover_all(const cover_rows *rows, const coverage_matrix *coverage,
                               site_list *sites, budget *budget) {
    full_cover cover = {.rows = rows, .hardness = array_new(rows->count, sizeof *cover.hardness)};
    for (size_t r = 0; cover.hardness && r < rows->count; r++)
        cover.hardness[r] = rows->hardness[rows->reaches[r].user];
    limited_run_init(&cover.runs[LOCAL], budget, SIZE_MAX);
    limited_run_init(&cover.runs[EXACT], budget, allowance(rows, FIRST_POLLS));
    if (set_system_build(&cover.system, coverage, budget) &&
        budget_got(budget, cover.hardness && start_from(&cover, coverage, sites))) {
        if (cover.system.has_empty_row)
            cover.verdicts[EXACT] = COVER_IMPOSSIBLE;
        else
            runtime_for(budget->runtime, METHODS, run_method, &cover);
    }
    int method = cover.verdicts[LOCAL] == COVER_POSSIBLE ? LOCAL : EXACT;
    site_list *columns = &cover.columns[method];
    cover_verdict verdict = cover.verdicts[method];
    bool is_bounded = verdict == COVER_UNDECIDED || (verdict == COVER_IMPOSSIBLE && rows->fewest);
    size_t fewest = is_bounded && !cover.system.has_empty_row && !budget_spent(budget)
                        ? cover_bound(&cover.system, budget)
                        : 0;
    if (fewest > rows->k)
        verdict = COVER_IMPOSSIBLE;
    if (rows->fewest && fewest > *rows->fewest)
        *rows->fewest = fewest;
    for (size_t i = 0; verdict == COVER_POSSIBLE && i < columns->count; i++)
        columns->items[i] = cover.system.site[columns->items[i]];
    if (verdict == COVER_POSSIBLE &&
        !budget_got(budget, site_list_set(sites, columns->items, columns->count)))
        verdict = COVER_UNDECIDED;
    for (int each = 0; each < METHODS; each++) {
        budget_got(budget, verdict || !cover.runs[each].budget.out_of_memory);
        free(cover.columns[each].items);
    }
    /* Where a proof cut the local search short depends on the threads. */
    for (size_t r = 0; cover.hardness && verdict != COVER_IMPOSSIBLE && r < rows->count; r++)
        rows->hardness[rows->reaches[r].user] = cover.hardness[r] - cover.hardness[r] / DECAY;
    free(cover.hardness);
    set_system_free(&cover.system);
    return verdict;
}

/* ---- Covering a share ---- */

static cover_verdict cover_most(const cover_rows *rows, const coverage_matrix *coverage,
                                site_list *sites, budget *budget) {
    double factor = whole_weight_factor(rows->model);
    int64_t *weights = array_new(rows->count, sizeof *weights),
            wanted = -(int64_t)(rows->spare_weight * factor);
    if (!budget_got(budget, weights))
        return COVER_UNDECIDED;
    for (size_t i = 0; i < rows->count; i++)
        wanted += weights[i] = whole_weight(rows->model->weight[rows->reaches[i].user], factor);
    limited_run run;
    limited_run_init(&run, budget, allowance(rows, FIRST_POLLS + rows->count / 8));
    covering_instance instance = {
        (uint32_t)coverage->sites.count, rows->count,          weights,
        coverage->first_run.items,       coverage->runs.items, .k = rows->k};
    cover_verdict verdict = decide_exactly(instance, wanted, sites, &run);
    for (size_t i = 0; verdict == COVER_POSSIBLE && i < sites->count; i++)
        sites->items[i] = coverage->sites.items[sites->items[i]];
    budget_got(budget, verdict || !run.budget.out_of_memory);
    free(weights);
    return verdict;
}

static cover_verdict cover_most_anywhere(const cover_rows *rows, site_list *sites, budget *budget) {
    cost_source *costs = rows->model->costs;
    cover_wish wish = {rows->reaches, rows->count, rows->model->weight, rows->k,
                       -rows->spare_weight};
    for (size_t i = 0; i < rows->count; i++)
        wish.enough += wish.weight[rows->reaches[i].user];
    wish.k = rows->count < wish.k ? (unsigned)rows->count : wish.k;
    limited_run run;
    limited_run_init(&run, budget, allowance(rows, 10 * FIRST_POLLS + rows->count));
    run.enough = wish.enough;
    uint32_t *found = array_new(wish.k, sizeof *found);
    cost_entry *nearest = array_new(costs->user_count, sizeof *nearest);
    size_t count;
    double bound, covered = 0;
    cover_verdict verdict = COVER_UNDECIDED;
    if (budget_got(budget, found && nearest &&
                               costs->operations->cover_most(costs, &wish, found, &count, &bound,
                                                             &run.budget)) &&
        budget_did(budget, cost_nearest(costs, found, count, nearest))) {
        for (const user_reach *reach = rows->reaches; reach < rows->reaches + rows->count; reach++)
            covered += nearest[reach->user].cost <= cost_limit(costs, reach->cost, reach->closed)
                           ? wish.weight[reach->user]
                           : 0;
        if (covered >= wish.enough && budget_got(budget, site_list_set(sites, found, count)))
            verdict = COVER_POSSIBLE;
        else if (bound < wish.enough || !budget_spent(&run.budget))
            verdict = COVER_IMPOSSIBLE;
    }
    free(found);
    free(nearest);
    return verdict;
}

/* ---- With conflicts ---- */

static cover_verdict cover_apart(const cover_rows *rows, site_list *sites, budget *budget) {
    discrete_model model = *rows->model;
    model.k = rows->k;
    model.epsilon = model.constant = 0;
    model.fixed_cost = NULL;
    limited_run run;
    limited_run_init(&run, budget, allowance(rows, 10 * FIRST_POLLS + model.costs->user_count));
    run.runtime.progress = NULL;
    location_model cover;
    discrete_result result = NO_DISCRETE_RESULT;
    if (max_cover_model_open(&cover, &model, rows->reaches, rows->count, budget)) {
        for (size_t i = 0; !(rows->spare_weight > 0) && i < rows->count; i++)
            cover.penalty[rows->reaches[i].user] = 1;
        cover.ceiling = rows->spare_weight > 0 ? nextafter(rows->spare_weight, INFINITY) : 1;
        cover.first_only = true;
        cover.start = sites->items;
        cover.start_count = sites->count;
        location_solve(&cover, &result, &run.budget);
    }
    cover_verdict verdict = result.status == LOCUS_INFEASIBLE ? COVER_IMPOSSIBLE : COVER_UNDECIDED;
    if (!isnan(result.value) &&
        budget_got(budget, site_list_set(sites, result.sites, result.site_count)))
        verdict = COVER_POSSIBLE;
    budget_got(budget, verdict || !run.budget.out_of_memory);
    location_model_close(&cover);
    discrete_result_free(&result);
    return verdict;
}

cover_verdict cover_rows_decide(const cover_rows *rows, site_list *sites, budget *budget) {
    if (!rows->k)
        return COVER_IMPOSSIBLE;
    coverage_matrix own = {0}, *coverage = rows->coverage ? rows->coverage : &own;
    cover_verdict verdict = COVER_UNDECIDED;
    cost_source *costs = rows->model->costs;
    if (rows->spare_weight > 0 && costs->operations->cover_most)
        verdict = cover_most_anywhere(rows, sites, budget);
    else if (coverage->first_run.count > rows->count ||
             cost_coverage(costs, rows->reaches, rows->count, coverage, budget))
        verdict = (rows->spare_weight > 0 ? cover_most : cover_all)(rows, coverage, sites, budget);
    coverage_matrix_free(&own);
    if (costs->continuous &&
        !budget_got(budget, costs->operations->keep(costs, sites->items, sites->count)))
        return COVER_UNDECIDED;
    if (verdict == COVER_POSSIBLE &&
        sites_conflict(&rows->model->conflicts, sites->items, sites->count))
        verdict = cover_apart(rows, sites, budget);
    budget_has_time(budget);
    return verdict;
}
