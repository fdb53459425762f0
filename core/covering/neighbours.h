/* For each column, the rows that it covers and some columns that share most of them. They are found
 * when first asked for, and forgotten when they take too much room. A table belongs to one thread.
 */
#ifndef CORE_COVERING_NEIGHBOURS_H
#define CORE_COVERING_NEIGHBOURS_H

#include "core/covering/incidence.h"

enum { NEIGHBOUR_TABLE_BYTES = 32 << 20, ROW_BLOCK = 8, BLOCKS_AT_ONCE = 4 };

/* Fill in the first, and call neighbours_open. */
typedef struct {
    const incidence_index *incidence;
    row_numbers words;            /* all lists; each starts with its length */
    uint32_t *rows_at, *moves_at; /* by column: where its lists start, or 0 */
    row_numbers listed;           /* scratch */
    int32_t *shared;              /* by column, as differences; 0 between calls */
    size_t work;                  /* steps so far */
    bool failed;                  /* memory ran out, and so some lists were empty */
} neighbour_table;

/* False without memory; close it either way. */
bool neighbours_open(neighbour_table *table);
void neighbours_close(neighbour_table *table);
/* Makes room if need be. Lists that were given before are then no longer valid. */
void neighbours_tidy(neighbour_table *table);

/* These give places in table->words, which may move. */

uint32_t neighbours_find_rows(neighbour_table *table, uint32_t column);
uint32_t neighbours_find_moves(neighbour_table *table, uint32_t column);

/* Of a usable column. Each word is a block's number, and below it a bit for each of its rows. Words
 * of 0 follow, so that BLOCKS_AT_ONCE can be read at a time. */
static inline uint32_t neighbours_rows(neighbour_table *table, uint32_t column) {
    return table->rows_at[column] ? table->rows_at[column] : neighbours_find_rows(table, column);
}

/* Usable columns, the nearest first. */
static inline uint32_t neighbours_moves(neighbour_table *table, uint32_t column) {
    return table->moves_at[column] ? table->moves_at[column] : neighbours_find_moves(table, column);
}

/* The first row of such a word. */
static inline uint32_t first_row_in(uint32_t word) {
    return (word >> ROW_BLOCK) * ROW_BLOCK + (uint32_t)__builtin_ctz(word);
}

#endif
