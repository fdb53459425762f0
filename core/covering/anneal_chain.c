/* Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983). A site is lifted, walks some steps
 * among nearby columns, or now and then to a row that is not covered, and is put down. A step costs
 * one vector operation for each block of rows that the column meets.
 *
 * Only some neighbouring sites are annealed at a time, and are put back if they end much worse, so
 * a gain in one part of the map never waits for luck in another.
 *
 * Invariant: `uncovered` has the weight of each row that no site covers, and 0 for the others. */
#include "core/covering/anneal_chain.h"

#include "core/base/numbers.h"
#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/covering/site_group.h"

#include <math.h>
#include <string.h>

enum { THRESHOLDS = 1024, MASKS = 1 << ROW_BLOCK, WORK_A_CHECK = 1 << 16 };
enum { STAGES = 64, QUENCHING_SWEEPS = 4, DRAWS_A_WALK = 2, STEPS_A_DRAW = 8, WALKS_A_JUMP = 32 };

/* Each neighbourhood draws its own from these ranges. Temperatures are shares of what a site covers
 * alone; the last is that at which a worse outcome is kept. */
typedef struct {
    double low, high;
} parameter_range;

static const parameter_range GROUP_SIZE = {16, 100}, SWEEPS_A_STAGE = {2, 16},
                             FIRST_TEMPERATURE = {0.01, 0.04};
static const double COOLING = 0.125, OUTER_TEMPERATURE = 0.01;

typedef int32_t move_block __attribute__((vector_size(ROW_BLOCK * sizeof(int32_t)), aligned(4)));

struct anneal_chain {
    const anneal_instance *instance;
    const covering_matrix *matrix;
    neighbour_table table;
    uint32_t *sites, *old_sites, *record_sites, *group;
    move_block *cover_count, *uncovered;
    move_block lanes[MASKS];     /* all ones for each bit */
    float threshold[THRESHOLDS]; /* logarithms of even chances */
    int64_t value, record;
    uint64_t random;
    size_t most_work, next_check;
    void (*walk)(anneal_chain *chain, size_t site, float temperature);
};

SIMD_INLINE int32_t gain_of(const anneal_chain *chain, const uint32_t *words) {
    move_block sum = {0};
    for (size_t i = 1; i <= words[0]; i += BLOCKS_AT_ONCE)
#pragma GCC unroll 4
        for (size_t j = 0; j < BLOCKS_AT_ONCE; j++)
            sum += chain->uncovered[words[i + j] / MASKS] & chain->lanes[words[i + j] % MASKS];
    return ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
}

SIMD_INLINE int32_t gain_at(anneal_chain *chain, uint32_t column) {
    uint32_t at = neighbours_rows(&chain->table, column);
    chain->table.work += 16 + chain->table.words.items[at];
    return gain_of(chain, chain->table.words.items + at);
}

SIMD_INLINE void count_site(anneal_chain *chain, uint32_t column, bool adds) {
    uint32_t at = neighbours_rows(&chain->table, column);
    const uint32_t *words = chain->table.words.items + at, count = words[0];
    const move_block *weight = (const move_block *)chain->instance->weight;
    move_block *counts = chain->cover_count, *uncovered = chain->uncovered;
    for (uint32_t i = 1; i <= count; i++) {
        uint32_t block = words[i] / MASKS;
        move_block lanes = chain->lanes[words[i] % MASKS];
        move_block sites = counts[block] += adds ? -lanes : lanes;
        uncovered[block] = weight[block] & (sites - 1) >> 31;
    }
    chain->table.work += 2 * (size_t)count;
}

/* Moves a site anywhere, if that gains at least `least`. */
static void jump(anneal_chain *chain, size_t site, uint32_t column, float least) {
    if (column == chain->sites[site])
        return;
    count_site(chain, chain->sites[site], false);
    int32_t effect = gain_at(chain, column) - gain_at(chain, chain->sites[site]);
    if ((float)effect >= least) {
        chain->value += effect;
        chain->sites[site] = column;
    }
    count_site(chain, chain->sites[site], true);
}

static void jump_to_uncovered(anneal_chain *chain, size_t site, float least) {
    enum { TRIES = 16 };
    const covering_matrix *matrix = chain->matrix;
    uint32_t number = random_below(&chain->random, matrix->rows.count);
    for (int tries = 0; tries < TRIES && !chain->uncovered[number / ROW_BLOCK][number % ROW_BLOCK];
         tries++)
        number = random_below(&chain->random, matrix->rows.count);
    const matrix_row *row = &matrix->rows.items[number];
    matrix_run run = matrix_runs(matrix, row)[random_below(&chain->random, row->run_count)];
    uint32_t column = run.from + random_below(&chain->random, run.to - run.from);
    if (matrix->columns.items[column].usable)
        jump(chain, site, column, least);
}

/* Few steps are accepted, so several are drawn from one place, and their rows are fetched together.
 */
SIMD_INLINE void walk(anneal_chain *chain, size_t site, float temperature) {
    neighbour_table *table = &chain->table;
    uint32_t column = chain->sites[site];
    uint64_t random = chain->random;
    count_site(chain, column, false);
    int32_t before = gain_at(chain, column), gain = before;
    size_t work = 0;
    for (size_t draw = 0; draw < DRAWS_A_WALK; draw++) {
        uint32_t moves = neighbours_moves(table, column), count = table->words.items[moves];
        uint32_t next[STEPS_A_DRAW], rows[STEPS_A_DRAW];
        float least[STEPS_A_DRAW];
        if (!count)
            break;
        for (size_t step = 0; step < STEPS_A_DRAW; step++) {
            uint32_t bits = random_next(&random);
            next[step] = table->words.items[moves + 1 + ((bits >> 16) * count >> 16)];
            least[step] = temperature * chain->threshold[bits % THRESHOLDS];
            rows[step] = neighbours_rows(table, next[step]);
            __builtin_prefetch(table->words.items + rows[step]);
        }
        for (size_t step = 0; step < STEPS_A_DRAW; step++) {
            const uint32_t *words = table->words.items + rows[step];
            int32_t there = gain_of(chain, words);
            work += 12 + words[0];
            if ((float)(there - gain) >= least[step]) {
                column = next[step];
                gain = there;
            }
        }
    }
    count_site(chain, chain->sites[site] = column, true);
    table->work += work;
    chain->random = random;
    chain->value += gain - before;
}

static void walk_portable(anneal_chain *chain, size_t site, float temperature) {
    walk(chain, site, temperature);
}

TARGET_AVX2 static void walk_avx2(anneal_chain *chain, size_t site, float temperature) {
    walk(chain, site, temperature);
}

/* ---- One neighbourhood ---- */

/* The mean weight that one of the group covers alone. */
static double usual_loss(anneal_chain *chain, size_t size) {
    double loss = 0;
    for (size_t i = 0; i < size; i++) {
        uint32_t column = chain->sites[chain->group[i]];
        count_site(chain, column, false);
        loss += gain_at(chain, column);
        count_site(chain, column, true);
    }
    return loss / (double)size;
}

static double between(anneal_chain *chain, parameter_range range) {
    return range.low *
           pow(range.high / range.low, (double)random_below(&chain->random, 1024) / 1024);
}

static bool is_over(anneal_chain *chain) {
    if (chain->table.work < chain->next_check)
        return false;
    neighbours_tidy(&chain->table);
    if (chain->table.failed || chain->table.work > chain->most_work ||
        runtime_stopped(chain->instance->runtime))
        return true;
    chain->next_check = chain->table.work + WORK_A_CHECK;
    return false;
}

static void note_record(anneal_chain *chain) {
    if (chain->value <= chain->record)
        return;
    chain->record = chain->value;
    memcpy(chain->record_sites, chain->sites, chain->instance->site_count * sizeof *chain->sites);
}

static void sweep_group(anneal_chain *chain, size_t size, size_t sweeps, double temperature) {
    for (size_t turn = 0, i = 0; turn < sweeps * size && !is_over(chain);
         turn++, i = i + 1 < size ? i + 1 : 0) {
        chain->walk(chain, chain->group[i], (float)temperature);
        if (turn % WALKS_A_JUMP == 0)
            jump_to_uncovered(chain, chain->group[random_below(&chain->random, size)],
                              (float)(-2 * temperature));
        note_record(chain);
    }
}

static void anneal_group(anneal_chain *chain, size_t size) {
    double loss = usual_loss(chain, size), hot = loss * between(chain, FIRST_TEMPERATURE);
    double least =
        (double)chain->value +
        OUTER_TEMPERATURE * loss * chain->threshold[random_below(&chain->random, THRESHOLDS)];
    size_t sweeps = (size_t)between(chain, SWEEPS_A_STAGE);
    for (size_t i = 0; i < size; i++)
        chain->old_sites[i] = chain->sites[chain->group[i]];
    for (size_t stage = 0; stage < STAGES; stage++)
        sweep_group(chain, size, sweeps, hot * pow(COOLING, (double)stage / STAGES));
    sweep_group(chain, size, QUENCHING_SWEEPS, 0);
    bool is_undone = (double)chain->value < least;
    for (size_t i = 0; is_undone && i < size; i++)
        jump(chain, chain->group[i], chain->old_sites[i], -INFINITY);
}

int64_t anneal_chain_run(anneal_chain *chain, size_t work) {
    size_t count = chain->instance->site_count;
    chain->most_work = 2 * work;
    while (chain->table.work < work && !is_over(chain)) {
        size_t size = (size_t)lesser(between(chain, GROUP_SIZE), (double)count);
        site_group_gather(&chain->table, chain->sites, count, size, chain->group, &chain->random);
        if (!chain->table.failed)
            anneal_group(chain, size);
    }
    return chain->table.failed ? -1 : chain->record;
}

/* ---- The chain ---- */

const uint32_t *anneal_chain_sites(const anneal_chain *chain) {
    return chain->record_sites;
}

static void start(anneal_chain *chain, const uint32_t *sites) {
    for (size_t i = 0; i < THRESHOLDS; i++)
        chain->threshold[i] = (float)log(((double)i + 0.5) / THRESHOLDS);
    for (int mask = 0; mask < MASKS; mask++)
        for (int lane = 0; lane < ROW_BLOCK; lane++)
            chain->lanes[mask][lane] = -(mask >> lane & 1);
    for (size_t i = 0; i < chain->instance->site_count; i++) {
        chain->value += gain_at(chain, sites[i]);
        count_site(chain, chain->sites[i] = sites[i], true);
    }
}

anneal_chain *anneal_chain_new(const anneal_instance *instance, const uint32_t *sites,
                               uint64_t seed) {
    const covering_matrix *matrix = instance->incidence.matrix;
    size_t count = instance->site_count, blocks = matrix->rows.count / ROW_BLOCK + 1;
    anneal_chain *chain = malloc(sizeof *chain);
    if (!chain)
        return NULL;
    *chain =
        (anneal_chain){instance,
                       matrix,
                       {.incidence = &instance->incidence},
                       array_new(4 * count, sizeof *chain->sites),
                       .cover_count = calloc(2 * blocks, sizeof *chain->cover_count),
                       .walk = simd_choose(instance->runtime->portable) ? walk_avx2 : walk_portable,
                       .random = seed};
    if (!chain->sites || !chain->cover_count || !neighbours_open(&chain->table)) {
        anneal_chain_free(chain);
        return NULL;
    }
    chain->old_sites = chain->sites + count;
    chain->record_sites = chain->old_sites + count;
    chain->group = chain->record_sites + count;
    chain->uncovered = chain->cover_count + blocks;
    memcpy(chain->uncovered, instance->weight, blocks * sizeof(move_block));
    start(chain, sites);
    note_record(chain);
    return chain;
}

void anneal_chain_free(anneal_chain *chain) {
    if (!chain)
        return;
    neighbours_close(&chain->table);
    free(chain->sites);
    free(chain->cover_count);
    free(chain);
}
