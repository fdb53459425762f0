/* Columns are ranked by the rows that they share with the given one, and ranks are taken at growing
 * steps, so there are moves of every length. O(its rows' runs + the columns that they span). */
#include "core/covering/neighbours.h"

#include "core/base/sort.h"

#include <string.h>

enum { MAX_MOVES = 48, RANKS_A_STEP = 16, EMPTY_LIST = 0 };

bool neighbours_open(neighbour_table *table) {
    size_t columns = table->incidence->matrix->columns.count;
    table->rows_at = calloc(2 * columns, sizeof *table->rows_at);
    table->moves_at = table->rows_at ? table->rows_at + columns : NULL;
    table->shared = calloc(columns + 1, sizeof *table->shared);
    return table->rows_at && table->shared && ARRAY_PUSH(&table->words, 0);
}

void neighbours_close(neighbour_table *table) {
    free(table->words.items);
    free(table->rows_at);
    free(table->shared);
    free(table->listed.items);
}

void neighbours_tidy(neighbour_table *table) {
    if (table->words.count * sizeof *table->words.items < NEIGHBOUR_TABLE_BYTES / 2)
        return;
    memset(table->rows_at, 0, 2 * table->incidence->matrix->columns.count * sizeof *table->rows_at);
    table->words.count = 1;
}

static bool has_room(neighbour_table *table, size_t words) {
    table->failed |= !ARRAY_RESERVE(&table->words, table->words.count + words);
    return !table->failed;
}

uint32_t neighbours_find_rows(neighbour_table *table, uint32_t column) {
    row_numbers *listed = &table->listed;
    listed->count = 0;
    table->failed |= !incidence_list(table->incidence, column, listed);
    if (!has_room(table, listed->count + BLOCKS_AT_ONCE))
        return EMPTY_LIST;
    uint32_t at = (uint32_t)table->words.count, *words = table->words.items + at, count = 0;
    for (size_t i = 0; i < listed->count; i++) {
        uint32_t row = listed->items[i];
        if (!i || row / ROW_BLOCK != listed->items[i - 1] / ROW_BLOCK)
            words[++count] = row / ROW_BLOCK << ROW_BLOCK;
        words[count] |= 1u << row % ROW_BLOCK;
    }
    for (words[0] = count; count % BLOCKS_AT_ONCE;)
        words[++count] = 0;
    table->words.count += 1 + count;
    table->work += table->incidence->matrix->rows.count / 16 + 128 * listed->count;
    return table->rows_at[column] = at;
}

typedef ARRAY(keyed) ranked_columns;

/* Those that share at least a third of its rows, with room to sort them. */
static bool list_overlaps(neighbour_table *table, uint32_t column, ranked_columns *found) {
    const covering_matrix *matrix = table->incidence->matrix;
    uint32_t at = neighbours_rows(table, column), first = UINT32_MAX, last = 0;
    const uint32_t *words = table->words.items + at;
    uint32_t count = 0;
    for (uint32_t i = 1; i <= words[0]; i++)
        for (uint32_t word = words[i]; word % (1 << ROW_BLOCK); word &= word - 1, count++) {
            const matrix_row *row = &matrix->rows.items[first_row_in(word)];
            const matrix_run *runs = matrix_runs(matrix, row);
            for (uint32_t r = 0; r < row->run_count; r++) {
                table->shared[runs[r].from]++;
                table->shared[runs[r].to]--;
            }
            first = runs[0].from < first ? runs[0].from : first;
            last = runs[row->run_count - 1].to > last ? runs[row->run_count - 1].to : last;
            table->work += 2 * (size_t)row->run_count;
        }
    bool listed = true;
    for (uint32_t c = first, sum = 0; c <= last; c++) {
        sum += (uint32_t)table->shared[c];
        table->shared[c] = 0;
        if (3 * sum > count && c != column && matrix->columns.items[c].usable)
            listed &= ARRAY_PUSH(found, (keyed){count - sum, c});
    }
    table->work += count ? last - first + 16 * found->count : 0;
    return listed && ARRAY_RESERVE(found, 2 * found->count + 1);
}

uint32_t neighbours_find_moves(neighbour_table *table, uint32_t column) {
    ranked_columns found = {0};
    uint32_t moves[1 + MAX_MOVES] = {0};
    table->failed |= !list_overlaps(table, column, &found);
    if (!table->failed)
        sort_keyed(found.items, found.items + found.count, found.count);
    for (size_t rank = 0; !table->failed && rank < found.count && moves[0] < MAX_MOVES;
         rank += 1 + rank / RANKS_A_STEP)
        moves[++moves[0]] = (uint32_t)found.items[rank].item;
    free(found.items);
    size_t size = 1 + (size_t)moves[0];
    if (!has_room(table, size))
        return EMPTY_LIST;
    memcpy(table->words.items + table->words.count, moves, size * sizeof *moves);
    table->words.count += size;
    return table->moves_at[column] = (uint32_t)(table->words.count - size);
}
