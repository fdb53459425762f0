/* Rounds of growing effort. Each loads a table, raises the Lagrangian bound, looks for plans near
 * the fractional one, drops the sites whose reduced cost rules them out, and branches for a while.
 * Rows that proved too short are longer in the next round. While the live sites are too many for a
 * table, it holds a core of them, and the bound comes from pricing them all (Avella, Boccia,
 * Salerno and Vasilyev 2012).
 *
 * Invariant: every plan under the cutoff has only live sites. */
#include "core/base/numbers.h"
#include "core/discrete/assignment.h"
#include "core/discrete/branching.h"
#include "core/discrete/pricing.h"
#include "core/discrete/swap_search.h"

#include <float.h>

enum {
    FIRST_TABLE_ENTRIES = 1 << 19,
    MAX_TABLE_ENTRIES = 12 << 20,
    WHOLE_TABLE_ENTRIES = 1 << 13, /* so small a table has whole rows from the start */
    MIN_ROW_LENGTH = 12,
    ROW_LENGTH_IN_CATCHMENTS = 3, /* a row first has the sites of so many catchments */
    MAX_EFFORT_ROUNDS = 12,
    FIRST_SAMPLE_PAIRS = 1 << 24,
    MIN_SAMPLE_STRIDE = 8
};

typedef struct {
    const location_model *model;
    budget *budget;
    location_incumbent best;
    site_list live, core;
    double *worth;        /* by site: its last gain, or INFINITY if the fractional plan had it */
    double least_dropped; /* no plan with a site that is not live costs less */
    double *multiplier;
    uint8_t *doublings; /* by user: of its row's length */
    uint32_t *lengths;
    unsigned round, effort;
} location_search;

bool location_model_open(location_model *model, const discrete_model *base, budget *budget) {
    size_t users = base->costs->user_count;
    *model = (location_model){.base = base,
                              .limit = array_new(users, sizeof *model->limit),
                              .penalty = array_new(users, sizeof *model->penalty),
                              .offset = base->constant,
                              .ceiling = INFINITY};
    if (!budget_got(budget, model->limit && model->penalty))
        return false;
    for (size_t user = 0; user < users; user++) {
        model->limit[user] = cost_limit(base->costs, base->radius, true);
        model->penalty[user] = INFINITY;
    }
    return true;
}

void location_model_close(location_model *model) {
    free(model->limit);
    free(model->penalty);
}

/* ---- What the table holds ---- */

static size_t table_allowance(const location_search *search) {
    size_t users = search->model->base->costs->user_count,
           limit = search->budget->runtime->memory_limit;
    size_t entries = (size_t)FIRST_TABLE_ENTRIES << (search->round < 6 ? search->round : 6);
    entries =
        entries < MAX_TABLE_ENTRIES && !model_assigns(search->model) ? entries : MAX_TABLE_ENTRIES;
    entries = entries > 2 * users * MIN_ROW_LENGTH ? entries : 2 * users * MIN_ROW_LENGTH;
    return limit && entries > limit / 2 / PAIR_BYTES ? limit / 2 / PAIR_BYTES : entries;
}

/* Sets the rows' lengths for a table of so many sites, and gives their sum. */
static size_t set_lengths(location_search *search, size_t sites) {
    const discrete_model *base = search->model->base;
    size_t users = base->costs->user_count, entries = 0;
    size_t opened = isinf(search->best.value) ? base->k : search->best.sites.count;
    size_t usual = ROW_LENGTH_IN_CATCHMENTS * sites / (opened ? opened : 1) + MIN_ROW_LENGTH;
    if (users * sites <= WHOLE_TABLE_ENTRIES)
        usual = sites;
    for (size_t user = 0; user < users; user++) {
        size_t length = usual << search->doublings[user];
        search->lengths[user] = (uint32_t)(length < sites ? length : sites);
        entries += search->model->limit[user] >= 0 ? search->lengths[user] : 0;
    }
    return entries;
}

/* The sites that the last plans used, and the worthiest of each stretch of the others. */
static void choose_core(location_search *search, size_t wanted) {
    const site_list *live = &search->live;
    double *worth = search->worth;
    for (size_t i = 0; i < search->best.sites.count; i++)
        worth[search->best.sites.items[i]] = INFINITY;
    search->core.count = 0;
    for (size_t stretch = 0; stretch < wanted; stretch++) {
        size_t from = stretch * live->count / wanted, to = (stretch + 1) * live->count / wanted;
        uint32_t worthiest = COST_NONE;
        for (size_t i = from; i < to; i++) {
            uint32_t site = live->items[i];
            if (!isinf(worth[site]) && (worthiest == COST_NONE || worth[site] > worth[worthiest]))
                worthiest = site;
        }
        for (size_t i = from; i < to; i++)
            if (isinf(worth[live->items[i]]) || live->items[i] == worthiest)
                search->core.items[search->core.count++] = live->items[i];
    }
}

static bool load_table(location_search *search, pair_table *table) {
    size_t allowance = table_allowance(search), wanted = search->live.count;
    size_t k = search->model->base->k, entries = set_lengths(search, wanted);
    bool all_sites = model_assigns(search->model);
    while (!all_sites && entries > allowance && wanted / 4 > k)
        entries = set_lengths(search, wanted = wanted * 4 / 5);
    choose_core(search, wanted);
    entries = set_lengths(search, search->core.count);
    size_t users = search->model->base->costs->user_count;
    for (size_t user = 0; entries > 2 * allowance && user < users; user++)
        search->lengths[user] =
            (uint32_t)((double)search->lengths[user] * 2 * (double)allowance / (double)entries) + 1;
    return pair_table_load(table, search->model, search->core.items, search->core.count,
                           search->lengths, search->budget);
}

/* With every row whole, a sum above that of all the dearest choices proves that there is no plan.
 */
static void limit_cutoff(location_search *search, const pair_table *table) {
    double dearest = 0;
    for (size_t c = 0; c < table->column_count; c++)
        dearest += table->fixed_cost[c];
    for (size_t user = 0; user < table->user_count; user++) {
        size_t end = table->rows.first[user + 1];
        double penalty = search->model->penalty[user];
        dearest += !isinf(table->beyond[user])     ? INFINITY
                   : !isinf(penalty)               ? penalty
                   : end > table->rows.first[user] ? table->rows.cost[end - 1]
                                                   : 0;
    }
    search->best.cutoff = lesser(search->best.cutoff, dearest > 0 ? dearest * 1.001 : 1);
}

/* ---- Plans ---- */

/* The table's columns for those of the sites that it has. */
static size_t columns_of(const pair_table *table, const uint32_t *sites, size_t count,
                         uint32_t *columns) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t *at =
            bsearch(&sites[i], table->site, table->choice_count, sizeof *sites, sites_ascending);
        if (at)
            columns[found++] = (uint32_t)(at - table->site);
    }
    return found;
}

/* The first plan spreads the sites along their order. Each user's first multiplier is between its
 * two cheapest trips there, but at least its part of the fixed costs. */
static void begin(location_search *search, const pair_table *table) {
    const location_model *model = search->model;
    size_t users = table->user_count, k = model->base->k, count = 0;
    uint32_t *start = array_new(table->choice_count + search->best.sites.count, sizeof *start);
    if (!budget_got(search->budget, start))
        return;
    if (!isinf(search->best.value))
        count = columns_of(table, search->best.sites.items, search->best.sites.count, start);
    else if (k < table->choice_count)
        for (; count < k; count++)
            start[count] = (uint32_t)((2 * count + 1) * table->choice_count / (2 * k));
    if (!model_assigns(model))
        swap_search(table, &search->best,
                    (swap_plan){start, count, .midpoints = search->multiplier});
    free(start);
    for (size_t user = 0; user < users; user++) {
        size_t first = table->rows.first[user], length = table->rows.first[user + 1] - first;
        double *multiplier = &search->multiplier[user], share = INFINITY;
        for (size_t e = first; e < first + length; e++) {
            uint32_t c = table->rows.index[e];
            double members = (double)(table->columns.first[c + 1] - table->columns.first[c]);
            if (table->site[c] != COST_NONE)
                share = lesser(share, table->rows.cost[e] + table->fixed_cost[c] / members);
        }
        if (model_assigns(model) && length)
            *multiplier = isinf(model->penalty[user]) ? table->rows.cost[first + length / 4]
                                                      : model->penalty[user] / 2;
        if (!model->trips_count && isinf(model->penalty[user]))
            *multiplier = 0;
        *multiplier = lesser(greater(*multiplier, isinf(share) ? 0 : share), model->penalty[user]);
    }
}

/* Searches among the columns of the fractional plan: from the picked ones, then from the best. */
static void improve_plan(location_search *search, location_node *root) {
    const pair_table *table = root->table;
    if (model_assigns(search->model)) {
        assignment_repair(root);
        return;
    }
    bool *allowed = array_new(table->column_count, sizeof *allowed);
    uint32_t *start = array_new(table->column_count + search->best.sites.count, sizeof *start);
    if (budget_got(search->budget, allowed && start)) {
        for (size_t c = 0; c < table->column_count; c++)
            allowed[c] = root->fraction[c] > 0.002;
        size_t work = (table->rows.first[table->user_count] * 20) << search->effort;
        swap_search(table, &search->best,
                    (swap_plan){root->picked.items, root->picked.count, allowed, work,
                                search->round, .cut_short = root->cut_short});
        size_t count = columns_of(table, search->best.sites.items, search->best.sites.count, start);
        swap_search(table, &search->best,
                    (swap_plan){start, count, NULL, search->effort ? work / 2 : 0, search->round,
                                .cut_short = root->cut_short});
    }
    free(allowed);
    free(start);
}

/* ---- Bounds ---- */

static void raise_bound(location_search *search, double bound) {
    incumbent_raise_bound(&search->best,
                          lesser(bound, lesser(search->least_dropped, search->best.value)));
}

static void drop_unless_useful(location_search *search, uint32_t site, double bound, size_t *kept) {
    if (bound >= search->best.cutoff && !search->model->multipliers)
        search->least_dropped = lesser(search->least_dropped, bound);
    else
        search->live.items[(*kept)++] = site;
}

static int descending(const void *a, const void *b) {
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

/* The bound of the same multipliers over all live sites, for a table that holds only a core. */
static void price_live_sites(location_search *search) {
    size_t count = search->live.count, k = search->model->base->k, kept = 0;
    double *gains = array_new(2 * count, sizeof *gains);
    if (budget_got(search->budget, gains) &&
        pricing_gains(search->model, search->multiplier, &search->live, gains, search->budget)) {
        double *sorted = memcpy(gains + count, gains, count * sizeof *gains), bound = 0, last = 0;
        qsort(sorted, count, sizeof *sorted, descending);
        for (size_t user = 0; user < search->model->base->costs->user_count; user++)
            bound += search->multiplier[user];
        for (size_t i = 0; i < k && i < count; i++)
            bound -= last = greater(sorted[i], 0);
        raise_bound(search, bound);
        for (size_t i = 0; i < count; i++) {
            search->worth[search->live.items[i]] = gains[i];
            drop_unless_useful(search, search->live.items[i], bound + greater(last - gains[i], 0),
                               &kept);
        }
        search->live.count = kept;
    }
    free(gains);
}

/* With few sites open among very many, pricing them all takes long, and early multipliers give a
 * poor bound. Until the rounds have grown to that cost, a sample is priced, only to choose the next
 * core. */
static bool price_sample(location_search *search) {
    const site_list *live = &search->live;
    double pairs = (double)search->model->base->costs->user_count * (double)live->count /
                   greater((double)search->best.sites.count, 1);
    size_t stride = (size_t)ldexp(pairs / FIRST_SAMPLE_PAIRS, -(int)search->round);
    if (stride < MIN_SAMPLE_STRIDE || stride > live->count)
        return false;
    size_t count = live->count / stride;
    site_list sample = {array_new(count, sizeof *sample.items), count, count};
    double *gains = array_new(count, sizeof *gains);
    for (size_t i = 0; sample.items && i < count; i++)
        sample.items[i] = live->items[i * stride + search->round % stride];
    if (budget_got(search->budget, sample.items && gains) &&
        pricing_gains(search->model, search->multiplier, &sample, gains, search->budget)) {
        for (size_t i = 0; i < live->count; i++)
            search->worth[live->items[i]] = -DBL_MAX;
        for (size_t i = 0; i < count; i++)
            search->worth[sample.items[i]] = gains[i];
    }
    free(sample.items);
    free(gains);
    return true;
}

static void drop_columns(location_search *search, const location_node *root, double bound) {
    const pair_table *table = root->table;
    size_t kept = 0;
    for (uint32_t c = 0; c < search->core.count; c++) {
        search->worth[table->site[c]] = root->gain[c];
        if (c < table->choice_count)
            drop_unless_useful(search, table->site[c],
                               relaxation_round(root, bound + branching_reduced_cost(root, c)),
                               &kept);
        else
            search->live.items[kept++] = table->site[c];
    }
    search->live.count = kept;
}

/* ---- Rounds ---- */

/* Gives the number of rows that it lengthened. */
static size_t lengthen_rows(location_search *search, location_node *root) {
    size_t count = 0;
    for (size_t user = 0; user < root->table->user_count; user++) {
        bool grows = root->cut_short[user] && search->doublings[user] < 24;
        search->doublings[user] += grows;
        count += grows;
        root->cut_short[user] = false;
    }
    return count;
}

static void work_on_root(location_search *search, location_node *root) {
    bool has_all = search->core.count == search->live.count;
    size_t users = root->table->user_count;
    ascent_plan plan = {.max_steps = (size_t)(search->round ? 400 : 200) << search->effort / 2,
                        .patience = 10 + 2 * search->effort,
                        .length = 0.1,
                        .heuristic = model_assigns(search->model) ? assignment_repair : NULL,
                        .proves = has_all};
    double bound = relaxation_ascend(root, plan);
    if (has_all)
        raise_bound(search, relaxation_round(root, bound));
    if (!isinf(bound) && !incumbent_is_final(&search->best))
        improve_plan(search, root);
    if (incumbent_is_final(&search->best))
        return;
    if (has_all)
        drop_columns(search, root, bound);
    else if (!price_sample(search))
        price_live_sites(search);
    for (size_t c = 0; c < root->table->choice_count; c++)
        if (root->fraction[c] > 0.002)
            search->worth[root->table->site[c]] = INFINITY;
    bool rows_grew = lengthen_rows(search, root) > users / 100;
    if (!has_all || search->model->multipliers ||
        (search->round < 8 && (rows_grew || search->live.count < search->core.count * 3 / 4)))
        return;
    size_t bytes = users * sizeof *search->multiplier;
    double *saved = array_new(bytes, 1);
    if (!budget_got(search->budget, saved))
        return;
    memcpy(saved, search->multiplier, bytes);
    size_t nodes =
        search->effort < MAX_EFFORT_ROUNDS ? (size_t)30 << 2 * search->effort++ : SIZE_MAX;
    raise_bound(search, branching_search(root, bound, nodes));
    memcpy(search->multiplier, saved, bytes);
    free(saved);
    lengthen_rows(search, root);
}

static void run_round(location_search *search) {
    pair_table table;
    location_node root = {0};
    if (load_table(search, &table)) {
        if (search->core.count == search->model->base->costs->site_count)
            limit_cutoff(search, &table);
        if (!search->round)
            begin(search, &table);
        if (!search->round && search->model->has_multipliers)
            memcpy(search->multiplier, search->model->multipliers,
                   table.user_count * sizeof *search->multiplier);
        if (relaxation_open(&root, &table, &search->best, search->multiplier))
            work_on_root(search, &root);
    }
    relaxation_close(&root);
    pair_table_free(&table, search->budget);
}

void location_solve(const location_model *model, discrete_result *result, budget *budget) {
    size_t users = model->base->costs->user_count, sites = model->base->costs->site_count;
    location_search search = {.model = model,
                              .budget = budget,
                              .least_dropped = INFINITY,
                              .worth = calloc(sites + 1, sizeof *search.worth),
                              .multiplier = calloc(users + 1, sizeof *search.multiplier),
                              .doublings = calloc(users + 1, sizeof *search.doublings),
                              .lengths = array_new(users, sizeof *search.lengths)};
    if (incumbent_open(&search.best, model, budget) &&
        budget_got(budget, search.worth && search.multiplier && search.doublings &&
                               search.lengths && ARRAY_RESERVE(&search.live, sites + 1) &&
                               ARRAY_RESERVE(&search.core, sites + 1))) {
        for (uint32_t site = 0; site < sites; site++)
            search.live.items[search.live.count++] = site;
        if (model->start_count && !model_assigns(model))
            incumbent_offer_sites(&search.best, model->start, model->start_count);
        for (; !incumbent_is_final(&search.best) && budget_has_time(budget) &&
               (!model->multipliers || search.round < model->max_rounds);
             search.round++)
            run_round(&search);
        if (model->multipliers)
            memcpy(model->multipliers, search.multiplier, users * sizeof *search.multiplier);
    }
    incumbent_close(&search.best, result);
    free(search.live.items);
    free(search.core.items);
    free(search.worth);
    free(search.multiplier);
    free(search.doublings);
    free(search.lengths);
}
