/* Sites are close if their rows share columns. Only near ones share any, so a group grows in rings,
 * each of the sites closest to all before. A ring costs O(columns + the runs of the sites' rows),
 * and one row stands for each block of rows. */
#include "core/covering/site_group.h"

#include "core/base/random.h"
#include "core/base/sort.h"

enum { FIRST_RING = 6 };

static void spread_rows(neighbour_table *table, uint32_t column, int64_t *differences) {
    const covering_matrix *matrix = table->incidence->matrix;
    uint32_t at = neighbours_rows(table, column);
    const uint32_t *words = table->words.items + at;
    for (uint32_t i = 1; i <= words[0]; i++)
        matrix_spread(matrix, &matrix->rows.items[first_row_in(words[i])], 1, differences);
}

/* How many columns its rows share with those that were spread. */
static double closeness_of(neighbour_table *table, uint32_t column, const double *below) {
    const covering_matrix *matrix = table->incidence->matrix;
    uint32_t at = neighbours_rows(table, column);
    const uint32_t *words = table->words.items + at;
    double closeness = 0;
    for (uint32_t i = 1; i <= words[0]; i++)
        closeness += matrix_sum(matrix, &matrix->rows.items[first_row_in(words[i])], below);
    table->work += 32 * (size_t)words[0];
    return closeness;
}

void site_group_gather(neighbour_table *table, const uint32_t *sites, size_t count, size_t size,
                       uint32_t *group, uint64_t *random) {
    size_t columns = table->incidence->matrix->columns.count, center = random_below(random, count);
    for (size_t i = 0; i < count; i++)
        group[i] = (uint32_t)((center + i) % count);
    if (size == count)
        return;
    int64_t *shared = calloc(columns + 1, sizeof *shared);
    double *below = calloc(columns + 1, sizeof *below);
    keyed *order = array_new(2 * count, sizeof *order);
    table->failed |= !shared || !below || !order;
    for (size_t spread = 0, grown = 1; shared && below && order && grown < size;
         grown = 2 * grown + FIRST_RING) {
        for (; spread < grown; spread++)
            spread_rows(table, sites[group[spread]], shared);
        int64_t sum = 0;
        for (size_t c = 0; c < columns; c++)
            below[c + 1] = below[c] + (double)(sum += shared[c]);
        for (size_t i = grown; i < count; i++) {
            double tie_breaker = (double)random_below(random, 1024) / 1024;
            order[i - grown] = (keyed){
                sort_key(-closeness_of(table, sites[group[i]], below) - tie_breaker), group[i]};
        }
        sort_keyed(order, order + count, count - grown);
        for (size_t i = grown; i < count; i++)
            group[i] = (uint32_t)order[i - grown].item;
        table->work += 4 * columns;
    }
    free(shared);
    free(below);
    free(order);
}
