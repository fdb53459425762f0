/* The bound on a set cover: never above the fewest columns, and at the relaxation's value where
 * that is known. */
#include "core/discrete/cover_bound.h"
#include "tests/support/random.h"
#include "tests/support/suite.h"

enum { MAX_COLUMNS = 12 };

/* Each row is a mask of its columns. */
static size_t bound_of(const uint64_t *rows, size_t row_count, uint32_t column_count) {
    coverage_matrix coverage = {0};
    for (uint32_t c = 0; c < column_count; c++)
        ck_assert(ARRAY_PUSH(&coverage.sites, c));
    ck_assert(ARRAY_PUSH(&coverage.first_run, 0));
    for (size_t r = 0; r < row_count; r++) {
        for (uint32_t c = 0; c < column_count; c++)
            ck_assert(!(rows[r] >> c & 1) || ARRAY_PUSH(&coverage.runs, (matrix_run){c, c + 1}));
        ck_assert(ARRAY_PUSH(&coverage.first_run, coverage.runs.count));
    }
    budget budget = {.runtime = &RUNTIME_PLAIN};
    set_system system;
    ck_assert(set_system_build(&system, &coverage, &budget));
    size_t bound = cover_bound(&system, &budget);
    set_system_free(&system);
    coverage_matrix_free(&coverage);
    return bound;
}

START_TEST(never_exceeds_the_fewest_columns) {
    rng random = {(uint64_t)_i};
    uint64_t rows[30];
    int count = rng_int(&random, 1, COUNT_OF(rows)), fewest = MAX_COLUMNS;
    for (int r = 0; r < count; r++) {
        rows[r] = 0;
        for (int picks = rng_int(&random, 1, 4); picks > 0; picks--)
            rows[r] |= (uint64_t)1 << rng_int(&random, 0, MAX_COLUMNS - 1);
    }
    for (unsigned chosen = 0; chosen < 1U << MAX_COLUMNS; chosen++) {
        int covered = 0;
        while (covered < count && (rows[covered] & chosen))
            covered++;
        if (covered == count && __builtin_popcount(chosen) < fewest)
            fewest = __builtin_popcount(chosen);
    }
    size_t bound = bound_of(rows, (size_t)count, MAX_COLUMNS);
    ck_assert_uint_le(bound, fewest);
    ck_assert_uint_ge(4 * bound, fewest); /* no row has more than four columns */
}
END_TEST

/* Each row has `width` neighbouring columns of a ring, so the relaxation needs 60 / width. */
START_TEST(reaches_the_relaxation_on_a_ring) {
    uint64_t rows[60] = {0};
    size_t width = (size_t)_i;
    for (size_t r = 0; r < COUNT_OF(rows); r++)
        for (size_t i = 0; i < width; i++)
            rows[r] |= (uint64_t)1 << (r + i) % COUNT_OF(rows);
    ck_assert_uint_eq(bound_of(rows, COUNT_OF(rows), COUNT_OF(rows)),
                      (COUNT_OF(rows) + width - 1) / width);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("cover bound", &tests);
    tcase_add_loop_test(tests, never_exceeds_the_fewest_columns, 0, 60);
    tcase_add_loop_test(tests, reaches_the_relaxation_on_a_ring, 1, 14);
    return suite;
}
