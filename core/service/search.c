/* Branch and bound over plots, depth first. A site in a plot pays at least the lowest cost of each
 * claim that is won all over it, and must find its quota among the claims that cost less than the
 * best site so far. A plot with few claims left is finished by bisecting on the cost.
 *
 * Where rims touch or coincide, dividing never shortens the list. So a plot may spend on its parts
 * about what finishing it would cost, O(m^2) for m claims, and is finished when that has gone. */
#include "core/service/search.h"

#include "core/base/runtime.h"
#include "core/service/decision.h"
#include "core/service/plots.h"

/* Work is counted in claims measured against a box. */
enum { FEW_CLAIMS = 24, PLOT_WORK = 30, DECISION_WORK = 2000, PAIR_WORK = 4, PATIENCE = 8 };

/* The search ends this near to its bound: a share of the highest cost, and so many tau. */
#define PRECISION 2e-7
#define PRECISION_TAU 32

typedef struct {
    const service *problem;
    service_result best;
    double precision;
    double wanted;    /* only sites that cost less than this are still of interest */
    double postponed; /* the least of the plots that wait on the stack */
    double work;
    zone_indexes holding;
    locus_code failure;
} search;

static double worth_seeking_below(const search *run, double cost) {
    double epsilon = run->problem->task->query->epsilon;
    return lesser(cost - run->precision, cost / (cost > 0 ? 1 + epsilon : 1 - epsilon));
}

static void offer(search *run, locus_point site) {
    const service *problem = run->problem;
    locus_point p = frame_in(&problem->zones->frame, site);
    amount worth;
    run->holding.count = 0;
    if (!zones_worth_at(problem->zones, p, &worth, &run->holding)) {
        run->failure = LOCUS_NO_MEMORY;
        return;
    }
    double cost = service_cost(problem->task, problem->zones, p, &run->holding);
    if (!(cost < run->best.cost) || (worth < problem->quota && problem->quota > 1))
        return;
    run->best.site = site;
    run->best.cost = cost;
    run->wanted = lesser(run->wanted, worth_seeking_below(run, cost));
}

/* Leaves a plot for good, having shown that no site in it costs less than `least`. */
static void leave(search *run, double least) {
    if (least < run->wanted)
        run->best.bound = lesser(run->best.bound, least);
}

static void report_progress(const search *run, double least) {
    const task *task = run->problem->task;
    double sign = task->problem->minimises ? 1 : -1;
    double bound = lesser(lesser(least, run->postponed), run->best.bound);
    if (isfinite(run->best.cost))
        runtime_progress(task->runtime, sign * run->best.cost + 0.0, sign * bound + 0.0);
}

static double finishing_work(const plot *place) {
    return DECISION_WORK + PAIR_WORK * (double)place->count * (double)place->count;
}

static bool has_site(search *run, const plot *place, double allowed, locus_point *found) {
    locus_code code = decision_find(run->problem, place, allowed, found);
    if (code && code != LOCUS_NOT_FOUND)
        run->failure = code;
    return code == LOCUS_OK;
}

static void finish(search *run, const plot *place) {
    double low = place->least, high = run->wanted;
    locus_point found;
    run->work += finishing_work(place);
    if (!has_site(run, place, high, &found)) {
        leave(run, run->failure ? low : high);
        return;
    }
    while (low < worth_seeking_below(run, high) && !run->failure) {
        double middle = (low + high) / 2;
        if (has_site(run, place, middle, &found))
            high = middle;
        else if (!run->failure)
            low = middle;
    }
    if (!run->failure)
        offer(run, decision_settle(run->problem, place, high + run->precision / 2, found));
    if (run->best.cost > high + run->precision / 2)
        offer(run, frame_out(&run->problem->zones->frame, found));
    leave(run, low);
    report_progress(run, low);
}

static plot_part narrow(search *run, const plot *whole, locus_box box) {
    if (!run->failure && runtime_stopped(run->problem->task->runtime))
        run->failure = LOCUS_STOPPED;
    run->work += PLOT_WORK + (double)whole->count;
    return run->failure ? (plot_part){.plot = *whole}
                        : plot_narrowed(run->problem, whole, box, run->wanted);
}

static bool is_more_promising(const plot_part *a, const plot_part *b) {
    return a->plot.least != b->plot.least ? a->plot.least < b->plot.least : a->hope > b->hope;
}

static bool explore(search *run, const plot_part *part, double limit);

static bool explore_halves(search *run, const plot *whole, const locus_box halves[2],
                           double limit) {
    plot_part later = narrow(run, whole, halves[1]), first = narrow(run, whole, halves[0]);
    if (is_more_promising(&later, &first)) {
        plot_part other = first;
        first = later.plot.least < run->wanted ? narrow(run, whole, halves[1]) : later;
        later = other;
    }
    double postponed = run->postponed;
    run->postponed = lesser(postponed, later.plot.least);
    bool done = explore(run, &first, limit);
    run->postponed = postponed;
    if (done && later.plot.least < run->wanted && !run->failure)
        later = narrow(run, whole, later.plot.box);
    return done && explore(run, &later, limit);
}

/* False if the work passed `limit` first. */
static bool explore(search *run, const plot_part *part, double limit) {
    const plot *place = &part->plot;
    if (place->least >= run->wanted || run->failure) {
        leave(run, place->least);
        return true;
    }
    if (run->work > limit)
        return false;
    locus_box halves[2];
    if (part->undecided > FEW_CLAIMS && plot_halves(run->problem, place, halves)) {
        double own_limit = run->work + PATIENCE * finishing_work(place);
        if (explore_halves(run, place, halves, lesser(own_limit, limit)))
            return true;
        if (run->work > limit)
            return false;
    }
    if (place->least < run->wanted)
        finish(run, place);
    return true;
}

static void search_claims(search *run, claim *claims, size_t count, locus_point start) {
    double tau = run->problem->zones->frame.tau, dearest = 0;
    for (size_t i = 0; i < count; i++)
        dearest = greater(dearest, fabs(claims[i].rate) * (claims[i].radius + tau));
    run->precision = PRECISION * dearest + PRECISION_TAU * tau;
    run->best.tolerance = 3 * run->precision;
    run->wanted = dearest + run->precision;
    offer(run, start);
    plot all = plot_of_all(run->problem, claims, count);
    report_progress(run, all.least);
    plot_part root = narrow(run, &all, all.box);
    explore(run, &root, INFINITY);
    if (isfinite(run->best.cost))
        run->best.bound = lesser(run->best.bound, run->wanted);
    run->best.bound = lesser(greater(run->best.bound, all.least), run->best.cost);
}

locus_code service_search(const service *problem, locus_point start, service_result *result) {
    const zone_set *zones = problem->zones;
    size_t total = zones->columns.count, count = 0;
    if (!runtime_affords(problem->task->runtime, zones_bytes(zones) + total * sizeof(claim)))
        return LOCUS_NO_MEMORY;
    claim *claims = array_new(total, sizeof *claims);
    if (!claims)
        return LOCUS_NO_MEMORY;
    for (size_t i = 0; i < total; i++) {
        if (!(zones->flags[i] & ZONE_GONE))
            claims[count++] = claim_of(problem->task, zones, i);
    }
    search run = {
        .problem = problem, .best = {.cost = INFINITY, .bound = INFINITY}, .postponed = INFINITY};
    if (count)
        search_claims(&run, claims, count, start);
    free(claims);
    free(run.holding.items);
    run.best.cut_short = run.failure != LOCUS_OK;
    *result = run.best;
    return run.failure == LOCUS_NO_MEMORY && isinf(run.best.cost) ? LOCUS_NO_MEMORY : LOCUS_OK;
}
