/* The dual of set covering's linear relaxation, by iterative scaling with momentum. A column's load
 * is the sum of its rows' multipliers. Each step scales a row's multiplier so that the loads of its
 * columns have a p-norm of 1, and p grows, so that the norm nears their maximum. Each of a fixed
 * number of steps is O(entries).
 *
 * Invariant: if no load is above 1, a cover has at least as many columns as the multipliers' sum.
 * The last steps divide by the maximum itself, and so make that true. */
#include "core/discrete/cover_bound.h"

#include "core/base/numbers.h"

enum { STEPS = 100, FIRST_POWER = 2, LAST_POWER = 130, LAST_STEPS = 3 };

#define MOMENTUM 0.9
#define LEAST_MULTIPLIER 1e-12
#define ROUNDING 1e-6

static double sum_over(const index_lists *lists, size_t list, const double *values) {
    double sum = 0;
    for (size_t i = lists->first[list]; i < lists->first[list + 1]; i++)
        sum += values[lists->items[i]];
    return sum;
}

static double clamped(double multiplier) {
    return lesser(greater(multiplier, LEAST_MULTIPLIER), 1);
}

static void scale_to_norm(const set_system *system, double power, double *multiplier, double *last,
                          double *load) {
    for (size_t r = 0; r < system->row_count; r++) {
        double ahead = clamped(multiplier[r] * pow(multiplier[r] / last[r], MOMENTUM));
        last[r] = multiplier[r];
        multiplier[r] = ahead;
    }
    for (size_t c = 0; c < system->column_count; c++)
        load[c] = pow(sum_over(&system->columns, c, multiplier), power);
    for (size_t r = 0; r < system->row_count; r++)
        multiplier[r] = clamped(multiplier[r] * pow(sum_over(&system->rows, r, load), -1 / power));
}

/* Gives the multipliers' sum. */
static double scale_to_maximum(const set_system *system, double *multiplier, double *load) {
    const index_lists *rows = &system->rows;
    for (size_t c = 0; c < system->column_count; c++)
        load[c] = sum_over(&system->columns, c, multiplier);
    double sum = 0;
    for (size_t r = 0; r < system->row_count; r++) {
        double most = 0;
        for (size_t i = rows->first[r]; i < rows->first[r + 1]; i++)
            most = greater(most, load[rows->items[i]]);
        sum += multiplier[r] /= most;
    }
    return sum;
}

size_t cover_bound(const set_system *system, budget *budget) {
    size_t rows = system->row_count;
    double *multiplier = array_new(2 * rows + system->column_count, sizeof *multiplier), bound = 0;
    if (!budget_got(budget, multiplier))
        return 0;
    double *last = multiplier + rows, *load = last + rows;
    for (size_t r = 0; r < rows; r++)
        multiplier[r] = 1;
    scale_to_maximum(system, multiplier, load);
    for (size_t r = 0; r < rows; r++)
        last[r] = multiplier[r];
    for (int step = 0; step < STEPS && budget_has_time(budget); step++)
        scale_to_norm(system, FIRST_POWER + (double)(LAST_POWER - FIRST_POWER) * step / STEPS,
                      multiplier, last, load);
    for (int step = 0; step < LAST_STEPS; step++)
        bound = scale_to_maximum(system, multiplier, load);
    free(multiplier);
    return (size_t)ceil(bound * (1 - ROUNDING));
}
