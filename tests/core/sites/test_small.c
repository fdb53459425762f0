/* Several sites in small, degenerate cases, against brute force. */
#include "tests/support/oracle.h"
#include "tests/support/suite.h"

static const char *const PROBLEMS[] = {"maxcov", "cover", "farthest_maxcov"};

/* LOCUSD_TEST_ROUNDS multiplies the number of cases, for a longer search than the suite's. */
static uint64_t rounds(uint64_t usual) {
    const char *factor = getenv("LOCUSD_TEST_ROUNDS");
    return factor ? usual * strtoull(factor, NULL, 10) : usual;
}

static void check(const small_case *asked) {
    locus_dataset dataset = case_open(asked);
    locus_solution solution;
    locus_error error;
    ck_assert_msg(!locus_solve(&dataset, &asked->query, NULL, &solution, &error), "%s",
                  error.message);
    oracle judge = oracle_for(asked);
    const char *fault = oracle_fault(&judge, &solution);
    ck_assert_msg(!fault, "%s", fault);
    oracle_free(&judge);
    locus_solution_free(&solution);
    case_close(&dataset);
}

static void check_many(const char *problem, case_wish wish, uint64_t count, unsigned most_sites) {
    for (uint64_t seed = 0; seed < rounds(count); seed++) {
        small_case asked = case_make(problem, seed, wish);
        unsigned least = problem == PROBLEMS[2] ? 1 : 2;
        asked.query.k = least + seed % (most_sites - least + 1);
        check(&asked);
    }
}

START_TEST(in_the_plane) {
    check_many(PROBLEMS[_i], (case_wish){.most_facilities = 5}, 250, 4);
}
END_TEST

START_TEST(among_more_users) {
    check_many(PROBLEMS[_i], (case_wish){.most_users = 20, .most_facilities = 6}, 40, 3);
}
END_TEST

START_TEST(on_the_globe) {
    check_many(PROBLEMS[_i], (case_wish){.globe = true}, 50, 3);
}
END_TEST

START_TEST(along_roads) {
    check_many(PROBLEMS[_i], (case_wish){.regions = CASE_LINE, .most_users = 16}, 80, 5);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("sites: small cases", &tests);
    tcase_add_loop_test(tests, in_the_plane, 0, COUNT_OF(PROBLEMS));
    tcase_add_loop_test(tests, among_more_users, 0, COUNT_OF(PROBLEMS));
    tcase_add_loop_test(tests, on_the_globe, 0, COUNT_OF(PROBLEMS));
    tcase_add_loop_test(tests, along_roads, 0, COUNT_OF(PROBLEMS));
    return suite;
}
