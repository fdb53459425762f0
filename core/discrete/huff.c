/* A user's share is concave in the attraction that is added, so the objective is submodular: no r
 * more sites add more than the r greatest single gains (Nemhauser and Wolsey 1981). Greedy choice
 * and swaps give a plan, and a depth-first search with that bound proves it. A site's gain only
 * falls with depth, so one that can no longer matter is not worked out again.
 *
 * Attraction is kept relative to what each user feels already. A gain costs O(users in reach), and
 * columns are kept only up to a fixed amount of memory. */
#include "core/discrete/huff.h"

#include "core/base/numbers.h"

#include <stdatomic.h>
#include <string.h>

enum { MAX_KEPT_BYTES = 256 << 20, ENTRIES_PER_TASK = 1 << 14 };
/* Where one look at every site takes long, plans come first from growing samples of them. */
enum { FIRST_SAMPLE_PAIRS = 1 << 23, SAMPLE_GROWTH = 5 };

/* So much more than all else, and a site has the whole user to within rounding. */
#define MAX_LOG_ATTRACTION 40.0

typedef struct {
    uint32_t site;
    double gain;
} site_gain;

typedef struct {
    const discrete_model *model;
    const huff_terms *terms;
    budget *budget;
    double *stake;      /* by user: the weight that the chain does not have yet */
    double *log_before; /* by user: of all attraction without new sites */
    cost_entries *kept; /* by site: users and relative attractions; for the first `kept_count` */
    size_t kept_count;
    cost_entries scratch[RUNTIME_MAX_WORKERS];
    atomic_bool failed;
    site_list chosen, best;
    double value, least_bound, most_pruned;
} huff_search;

typedef struct {
    huff_search *search;
    const double *added; /* by user: 1 plus the chosen sites' attraction */
    site_gain *gains;
    size_t count, per_task;
} gain_job;

static const cost_entries *column_of(huff_search *search, uint32_t site, unsigned worker) {
    bool keeps = site < search->kept_count;
    cost_entries *column = keeps ? &search->kept[site] : &search->scratch[worker];
    if (keeps && column->items)
        return column;
    const cost_source *costs = search->model->costs;
    double attractiveness = search->terms->attractiveness[site];
    column->count = 0;
    if (attractiveness > 0 &&
        !costs->operations->column(costs, site, cost_limit(costs, search->model->radius, true),
                                   column, worker))
        search->failed = true;
    for (size_t i = 0; i < column->count; i++) {
        cost_entry *entry = &column->items[i];
        double relative = huff_log_attraction(search->terms->decay, attractiveness, entry->cost) -
                          search->log_before[entry->index];
        entry->cost = exp(lesser(relative, MAX_LOG_ATTRACTION));
    }
    return column;
}

static void find_some_gains(void *argument, size_t task, unsigned worker) {
    gain_job *job = argument;
    huff_search *search = job->search;
    if (job->count > job->per_task && runtime_stopped(search->budget->runtime))
        search->failed = true;
    for (size_t i = task * job->per_task;
         i < (task + 1) * job->per_task && i < job->count && !search->failed; i++) {
        const cost_entries *column = column_of(search, job->gains[i].site, worker);
        double gain = 0;
        for (size_t e = 0; e < column->count; e++) {
            cost_entry entry = column->items[e];
            double added = job->added[entry.index];
            gain += search->stake[entry.index] * entry.cost / (added * (added + entry.cost));
        }
        job->gains[i].gain = gain;
    }
}

static int by_falling_gain(const void *a, const void *b) {
    const site_gain *first = a, *second = b;
    if (first->gain != second->gain)
        return first->gain > second->gain ? -1 : 1;
    return sites_ascending(&first->site, &second->site);
}

/* Works the gains out afresh, and sorts them. */
static bool find_gains(huff_search *search, const double *added, site_gain *gains, size_t count) {
    gain_job job = {search, added, gains, count,
                    ENTRIES_PER_TASK / (search->model->costs->user_count + 1) + 1};
    runtime_for(search->budget->runtime, (count + job.per_task - 1) / job.per_task, find_some_gains,
                &job);
    qsort(gains, count, sizeof *gains, by_falling_gain);
    return budget_did(search->budget, !search->failed) && budget_has_time(search->budget);
}

static void add_site(huff_search *search, double *added, uint32_t site) {
    const cost_entries *column = column_of(search, site, 0);
    for (size_t e = 0; e < column->count; e++)
        added[column->items[e].index] += column->items[e].cost;
}

static bool is_allowed(const huff_search *search, uint32_t site) {
    const site_conflicts *conflicts = &search->model->conflicts;
    for (size_t i = 0; i < search->chosen.count; i++)
        if (search->chosen.items[i] == site ||
            (conflicts->too_close &&
             conflicts->too_close(conflicts->context, site, search->chosen.items[i])))
            return false;
    return true;
}

static void report(const huff_search *search) {
    double constant = search->model->constant;
    runtime_progress(search->budget->runtime, constant + search->value,
                     constant + greater(search->least_bound, search->value));
}

static void offer(huff_search *search, double value) {
    if (value <= search->value * (1 + 1e-13) ||
        !budget_got(search->budget,
                    site_list_set(&search->best, search->chosen.items, search->chosen.count)))
        return;
    search->value = value;
    budget_report_plan(search->budget, search->model->costs, search->best.items,
                       search->best.count);
    report(search);
}

static double sum_of(const site_gain *gains, size_t count, size_t first) {
    double sum = 0;
    for (size_t i = 0; i < count && i < first; i++)
        sum += gains[i].gain;
    return sum;
}

/* ---- A good plan ---- */

/* Sets `added` for the chosen sites, and gives their value. */
static double measure(huff_search *search, double *added) {
    size_t users = search->model->costs->user_count;
    double value = 0;
    for (size_t user = 0; user < users; user++)
        added[user] = 1;
    for (size_t i = 0; i < search->chosen.count; i++)
        add_site(search, added, search->chosen.items[i]);
    for (size_t user = 0; user < users; user++)
        value += search->stake[user] * (added[user] - 1) / added[user];
    return value;
}

/* Adds the best of some sites to those chosen. If they are all, that also bounds the whole. */
static bool add_best(huff_search *search, double *added, site_gain *gains, size_t sites) {
    size_t i = 0;
    double value = measure(search, added);
    if (!find_gains(search, added, gains, sites))
        return false;
    if (sites == search->model->costs->site_count)
        search->least_bound =
            lesser(search->least_bound, value + sum_of(gains, sites, search->model->k));
    while (i < sites && !is_allowed(search, gains[i].site))
        i++;
    if (i == sites || !(gains[i].gain > 0))
        return false;
    search->chosen.items[search->chosen.count++] = gains[i].site;
    offer(search, value + gains[i].gain);
    return true;
}

/* Among so many sites, spread along their order. */
static void find_plan(huff_search *search, double *added, site_gain *gains, size_t sites) {
    site_list *chosen = &search->chosen;
    for (size_t i = 0; i < sites; i++)
        gains[i].site = (uint32_t)((2 * i + 1) * search->model->costs->site_count / (2 * sites));
    while (chosen->count < search->model->k && add_best(search, added, gains, sites))
        ;
    for (size_t idle = 1; idle < chosen->count; idle++) {
        double before = search->value;
        memmove(chosen->items, chosen->items + 1, --chosen->count * sizeof *chosen->items);
        if (!add_best(search, added, gains, sites))
            break;
        idle = search->value > before ? 0 : idle;
    }
    chosen->count = 0;
}

/* ---- The proof ---- */

static bool prunes(huff_search *search, double bound) {
    double total = search->value + search->model->constant;
    if (bound > search->value + greater(search->model->epsilon, 0.5 * DISCRETE_OPTIMAL_GAP) * total)
        return false;
    search->most_pruned = greater(search->most_pruned, bound);
    return true;
}

/* Adds up to `left` of these sites to those chosen. Gives a bound on what it left unexplored. */
static double explore(huff_search *search, const double *added, double value,
                      const site_gain *gains, size_t count, size_t left) {
    size_t users = search->model->costs->user_count,
           bytes = users * sizeof *added + count * sizeof *gains;
    double unexplored = 0,
           *more = left > 1 && budget_allows(search->budget, bytes) ? array_new(bytes, 1) : NULL;
    if (left > 1 && !budget_got(search->budget, more || budget_spent(search->budget)))
        return value + sum_of(gains, count, left);
    search->budget->held += bytes;
    for (size_t i = 0; i < count && gains[i].gain > 0; i++) {
        double bound = value + sum_of(gains + i, count - i, left), with = value + gains[i].gain;
        if (prunes(search, bound))
            break;
        if (budget_spent(search->budget)) {
            unexplored = greater(unexplored, bound);
            break;
        }
        search->chosen.items[search->chosen.count++] = gains[i].site;
        offer(search, with);
        if (more) {
            site_gain *later = (site_gain *)(more + users);
            double others = with + sum_of(gains + i + 1, count - i - 1, left - 2);
            size_t kept = 0;
            for (size_t j = i + 1;
                 j < count && (j < i + left || !prunes(search, others + gains[j].gain)); j++)
                if (is_allowed(search, gains[j].site))
                    later[kept++] = gains[j];
            add_site(search, memcpy(more, added, users * sizeof *added), gains[i].site);
            unexplored =
                greater(unexplored, find_gains(search, more, later, kept)
                                        ? explore(search, more, with, later, kept, left - 1)
                                        : bound);
        }
        search->chosen.count--;
    }
    search->budget->held -= bytes;
    free(more);
    return unexplored;
}

static void search_all(huff_search *search, double *added, site_gain *gains) {
    const discrete_model *model = search->model;
    size_t sites = model->costs->site_count;
    for (size_t user = 0; user < model->costs->user_count; user++) {
        double rivals = search->terms->log_rivals[user];
        double all = search->log_before[user] = log_sum(rivals, search->terms->log_ours[user]);
        search->stake[user] = model->weight[user] * (isinf(all) ? 1 : exp(rivals - all));
        search->least_bound += model->k ? search->stake[user] : 0;
    }
    size_t sample = FIRST_SAMPLE_PAIRS / (model->costs->user_count * model->k + 1) + model->k;
    for (; SAMPLE_GROWTH * sample <= sites; sample *= SAMPLE_GROWTH)
        find_plan(search, added, gains, sample);
    find_plan(search, added, gains, sites);
    measure(search, added);
    if (prunes(search, search->least_bound) || !find_gains(search, added, gains, sites))
        return;
    double unexplored =
        explore(search, added, 0, gains, sites, model->k < sites ? model->k : sites);
    search->least_bound = lesser(search->least_bound, greater(unexplored, search->most_pruned));
}

void huff_solve(const discrete_model *model, const huff_terms *terms, discrete_result *result,
                budget *budget) {
    size_t users = model->costs->user_count, sites = model->costs->site_count;
    size_t limit = budget->runtime->memory_limit,
           bytes = limit && limit / 2 < MAX_KEPT_BYTES ? limit / 2 : MAX_KEPT_BYTES;
    size_t affordable = bytes / (2 * (users + 1) * sizeof(cost_entry));
    double *numbers = array_new(3 * users, sizeof *numbers);
    site_gain *gains = array_new(sites, sizeof *gains);
    huff_search search = {model, terms, budget, numbers,
                          .kept_count = affordable < sites ? affordable : sites};
    search.kept = calloc(search.kept_count + 1, sizeof *search.kept);
    *result = NO_DISCRETE_RESULT;
    if (budget_got(budget,
                   numbers && gains && search.kept && ARRAY_RESERVE(&search.chosen, sites + 1))) {
        search.log_before = numbers + users;
        search_all(&search, numbers + 2 * users, gains);
        double value = model->constant + search.value,
               bound = greater(model->constant + search.least_bound, value);
        *result = (discrete_result){bound - value <= DISCRETE_OPTIMAL_GAP * value ? LOCUS_OPTIMAL
                                                                                  : LOCUS_FEASIBLE,
                                    value,
                                    bound,
                                    search.best.items,
                                    search.best.count,
                                    NULL};
    }
    for (size_t i = 0; search.kept && i < search.kept_count; i++)
        free(search.kept[i].items);
    for (size_t i = 0; i < RUNTIME_MAX_WORKERS; i++)
        free(search.scratch[i].items);
    free(search.kept);
    free(search.chosen.items);
    free(numbers);
    free(gains);
}
