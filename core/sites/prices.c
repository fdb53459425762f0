/* Smoothing the top score into a soft maximum makes the best price of one row a closed form: it is
 * the one at which the row's columns hold a mass of exactly one site. Prices are set so one row at
 * a time, in a scattered order, as in Sinkhorn scaling. A gradient step must be small enough for
 * all the users of a site to move together; these steps need not be, so a few passes do the work of
 * thousands of subgradient steps.
 *
 * Masses are kept in blocks that each have a common factor, so that a long run costs one step for
 * each block. */
#include "core/sites/prices.h"

#include "core/base/amount.h"
#include "core/geometry/shapes.h"

#include <string.h>

enum { BLOCK = 16 };

/* Keeps masses clear of underflow. */
#define LEAST_EXPONENT (-200.0)
/* The most that one step multiplies or divides a mass by. */
#define LARGEST_FACTOR 1e12
/* With the zones' weights, below 2^60, this keeps every score within 63 bits. */
#define DEMAND_PRICE_BUDGET ((int64_t)1 << 62)

void appraisal_free(appraisal *view) {
    free(view->score);
    free(view->mass);
    *view = (appraisal){0};
}

static void share_out(appraisal *view, size_t count, unsigned k, double temperature) {
    double total = 0, least = exp(LEAST_EXPONENT);
    for (size_t c = 0; c < count; c++) {
        double exponent = (double)(view->score[c] - view->top) / temperature;
        total += view->mass[c] = exponent > LEAST_EXPONENT ? exp(exponent) : least;
    }
    for (size_t c = 0; c < count; c++)
        view->mass[c] *= k / total;
}

bool prices_appraise(const matrix *table, unsigned k, double temperature, appraisal *result,
                     effort *work) {
    size_t count = table->columns.count;
    appraisal_free(result);
    result->score = calloc(count + 1, sizeof *result->score);
    result->mass = calloc(count + BLOCK, sizeof *result->mass);
    if (!effort_got(work, result->score && result->mass))
        return false;
    amount bound = 0;
    bool feasible = count > 0;
    for (size_t r = 0; r < table->rows.count; r++) {
        const matrix_row *row = &table->rows.items[r];
        if (!effort_allows_turn(work, r, 0))
            return false;
        feasible &= row->run_count > 0 && row->demand <= k;
        bound += row->demand ? -(amount)row->demand * row->price : row->weight - row->price;
        if (row->price)
            matrix_spread(table, row, row->price, result->score);
    }
    for (size_t c = 0; c < count; c++) {
        result->score[c + 1] += result->score[c];
        result->top = result->score[c] > result->top ? result->score[c] : result->top;
    }
    bound += (amount)k * result->top;
    result->bound = !feasible || bound < 0 ? -1 : bound > INT64_MAX ? INT64_MAX : (int64_t)bound;
    share_out(result, count, k, temperature);
    return true;
}

/* Column c holds mass[c] * factor[c / BLOCK], and a block holds sum * factor. */
typedef struct {
    double *mass, *factor, *sum;
    size_t block_count;
    double total, largest_total;
} masses;

static void recount(masses *all) {
    all->total = 0;
    for (size_t b = 0; b < all->block_count; b++)
        all->total += all->sum[b] * all->factor[b];
    all->largest_total = all->total;
}

static double sum_of(const double *mass, uint32_t from, uint32_t to) {
    double sum = 0;
    for (uint32_t c = from; c < to; c++)
        sum += mass[c];
    return sum;
}

static double mass_in(const masses *all, matrix_run run) {
    uint32_t first = run.from / BLOCK, last = (run.to - 1) / BLOCK;
    if (first == last)
        return sum_of(all->mass, run.from, run.to) * all->factor[first];
    double sum = sum_of(all->mass, run.from, (first + 1) * BLOCK) * all->factor[first] +
                 sum_of(all->mass, last * BLOCK, run.to) * all->factor[last];
    for (uint32_t b = first + 1; b < last; b++)
        sum += all->sum[b] * all->factor[b];
    return sum;
}

static void scale_within_block(masses *all, uint32_t from, uint32_t to, double by) {
    uint32_t block = from / BLOCK;
    for (uint32_t c = from; c < to; c++)
        all->mass[c] *= by;
    all->sum[block] = sum_of(all->mass, block * BLOCK, (block + 1) * BLOCK);
}

static void scale_run(masses *all, matrix_run run, double by) {
    uint32_t first = run.from / BLOCK, last = (run.to - 1) / BLOCK;
    if (first == last) {
        scale_within_block(all, run.from, run.to, by);
        return;
    }
    scale_within_block(all, run.from, (first + 1) * BLOCK, by);
    scale_within_block(all, last * BLOCK, run.to, by);
    for (uint32_t b = first + 1; b < last; b++)
        all->factor[b] *= by;
}

/* Sets one price, which may rise as far as `ceiling`. */
static void reprice(const matrix *table, matrix_row *row, int64_t ceiling, unsigned k,
                    double temperature, masses *all) {
    const matrix_run *runs = matrix_runs(table, row);
    double inside = 0, wanted = row->demand ? row->demand : 1;
    for (uint32_t i = 0; i < row->run_count; i++)
        inside += mass_in(all, runs[i]);
    double raise = wanted * greater(all->total - inside, 0), lower = (k - wanted) * inside;
    if (raise > lower ? row->price == ceiling : !row->price)
        return;
    double by = raise > LARGEST_FACTOR * lower   ? LARGEST_FACTOR
                : lower > LARGEST_FACTOR * raise ? 1 / LARGEST_FACTOR
                : lower > 0                      ? raise / lower
                                                 : 1;
    double step = temperature * log(by);
    int64_t change = step >= (double)(ceiling - row->price) ? ceiling - row->price
                     : step <= (double)-row->price          ? -row->price
                                                            : (int64_t)step;
    if (!change)
        return;
    row->price += change;
    by = exp((double)change / temperature);
    for (uint32_t i = 0; i < row->run_count; i++)
        scale_run(all, runs[i], by);
    all->total += inside * (by - 1);
    all->largest_total = greater(all->largest_total, all->total);
    if (all->total < 1e-6 * all->largest_total)
        recount(all);
}

/* Brings the total back to about 1, before it can overflow or underflow. */
static void rescale(masses *all) {
    double least = exp(LEAST_EXPONENT);
    for (size_t b = 0; b < all->block_count; b++) {
        for (size_t c = b * BLOCK; c < (b + 1) * BLOCK; c++)
            all->mass[c] =
                all->mass[c] > 0 ? greater(all->mass[c] * all->factor[b] / all->total, least) : 0;
        all->factor[b] = 1;
        all->sum[b] = sum_of(all->mass, b * BLOCK, (b + 1) * BLOCK);
    }
    recount(all);
}

static size_t common_divisor(size_t a, size_t b) {
    return b ? common_divisor(b, a % b) : a;
}

/* A step that visits every row once, and never two nearby rows in quick succession. */
static size_t golden_stride(size_t count) {
    size_t stride = (size_t)(0.618034 * (double)count);
    while (common_divisor(stride, count) > 1)
        stride++;
    return stride;
}

static void reprice_all(matrix *table, unsigned k, double temperature, masses *all, effort *work) {
    size_t count = table->rows.count, stride = golden_stride(count);
    int64_t budget = DEMAND_PRICE_BUDGET;
    for (size_t r = 0; r < count; r++)
        budget -= table->rows.items[r].demand ? table->rows.items[r].price : 0;
    for (size_t turn = 0, r = 0; turn < count && effort_allows_turn(work, turn, 0); turn++) {
        matrix_row *row = &table->rows.items[r];
        int64_t before = row->price;
        reprice(table, row, row->demand ? before + budget : row->weight, k, temperature, all);
        budget -= row->demand ? row->price - before : 0;
        if (all->total > 1e30 || all->total < 1e-30)
            rescale(all);
        r = r + stride < count ? r + stride : r + stride - count;
    }
}

bool prices_improve(matrix *table, unsigned k, double temperature, appraisal *view, effort *work) {
    size_t block_count = (table->columns.count + BLOCK - 1) / BLOCK;
    double *blocks = array_new(2 * block_count, sizeof *blocks);
    if (!effort_got(work, blocks))
        return false;
    masses all = {view->mass, blocks, blocks + block_count, block_count, .total = 1};
    for (size_t b = 0; b < block_count; b++)
        all.factor[b] = 1;
    share_out(view, table->columns.count, k, temperature);
    rescale(&all);
    reprice_all(table, k, temperature, &all, work);
    free(blocks);
    return !effort_spent(work) && prices_appraise(table, k, temperature, view, work);
}
