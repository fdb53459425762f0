/* Sorting, the heap, exact sums and frames. */
#include "core/base/amount.h"
#include "core/base/heap.h"
#include "core/geometry/frame.h"
#include "tests/support/random.h"
#include "tests/support/suite.h"

#include <stdio.h>

enum { COUNT = 5000 };

static double awkward_number(rng *random) {
    return rng_int(random, 0, 1) ? rng_int(random, -3, 3)
                                 : rng_normal(random) * pow(10, rng_int(random, -200, 200));
}

START_TEST(sorting_is_ascending_and_stable) {
    static keyed entries[2 * COUNT];
    static double numbers[COUNT];
    rng random = {1};
    for (int i = 0; i < COUNT; i++)
        entries[i] = (keyed){sort_key(numbers[i] = awkward_number(&random)), i};
    sort_keyed(entries, entries + COUNT, COUNT);
    for (int i = 1; i < COUNT; i++) {
        double before = numbers[entries[i - 1].item], here = numbers[entries[i].item];
        ck_assert(before < here || (before == here && entries[i - 1].item < entries[i].item));
        ck_assert_double_eq(sort_number(entries[i].key), here);
    }
}
END_TEST

START_TEST(the_heap_gives_the_highest_first) {
    heap queue = {0};
    for (int i = 0; i < COUNT; i++)
        ck_assert(heap_push(&queue, i * 7919 % COUNT, i));
    for (int key = COUNT; key-- > 0;)
        ck_assert_int_eq(heap_pop(&queue).key, key);
    free(queue.items);
}
END_TEST

START_TEST(amounts_add_up_as_typed) {
    static const double SUMS[][4] = {
        {0.1, 0.2, 0, 0.3},      {1e15, 0.001, -1e15, 0.001},   {1e-12, 2e-12, 0, 3e-12},
        {4.35, 100, -0.35, 104}, {999999999999999, 1, 0, 1e15}, {0.7, -0.3, -0.4, 0}};
    for (size_t s = 0; s < COUNT_OF(SUMS); s++) {
        int unit = amount_unit(fmax(SUMS[s][0], SUMS[s][1]));
        amount sum =
            amount_of(SUMS[s][0], unit) + amount_of(SUMS[s][1], unit) + amount_of(SUMS[s][2], unit);
        ck_assert_double_eq(amount_value(sum, unit), SUMS[s][3]);
    }
}
END_TEST

START_TEST(fifteen_typed_digits_survive) {
    rng random = {2};
    for (int i = 0; i < COUNT; i++) {
        char text[40];
        int exponent = rng_int(&random, -9, 14);
        snprintf(text, sizeof text, "%.14fe%d", i % 9 ? rng_between(&random, 1, 9.9) : 1.0,
                 exponent);
        double weight = strtod(text, NULL);
        int unit = amount_unit(weight * pow(10, rng_int(&random, 0, 12)));
        ck_assert_double_eq_tol(amount_value(amount_of(weight, unit), unit) / weight, 1, 3e-16);
    }
}
END_TEST

static frame frame_of(locus_metric metric, locus_space space, locus_point a, locus_point b) {
    locus_layer *users = locus_layer_new(LOCUS_USERS);
    for (int i = 0; i < 2; i++) {
        locus_record user;
        locus_record_init(&user, i ? b.x : a.x, i ? b.y : a.y);
        locus_layer_put(users, &user, NULL, NULL);
    }
    frame fit = frame_fit(&(locus_dataset){metric, space, .users = users}, (frame_wish){0});
    locus_layer_release(users);
    return fit;
}

START_TEST(frames_measure_known_distances) {
    const double degree = 111195.0802;
    const struct {
        locus_metric metric;
        locus_space space;
        locus_point a, b;
        double distance;
    } cases[] = {
        {LOCUS_L2, LOCUS_PLANE, {1, 1}, {4, 5}, 5},
        {LOCUS_L1, LOCUS_PLANE, {1, 1}, {4, 5}, 7},
        {LOCUS_LINF, LOCUS_PLANE, {1, 1}, {4, 5}, 4},
        {LOCUS_L2, LOCUS_LON_LAT, {179.5, 0}, {-179.5, 0}, degree},
        {LOCUS_L2, LOCUS_LON_LAT, {10, 89}, {-170, 89}, 2 * degree},
        {LOCUS_L2, LOCUS_LON_LAT, {10, 20}, {-170, -20}, 180 * degree},
        {LOCUS_L1, LOCUS_LON_LAT, {179.5, 59.5}, {-179.5, 60.5}, 1.5 * degree},
        /* At 60 degrees north, a Web Mercator metre is half a metre on the ground. */
        {LOCUS_L2,
         LOCUS_WEB_MERCATOR,
         {0, 8399737.89},
         {1000, 8399737.89},
         500 * EARTH_RADIUS / 6378137},
    };
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        frame fit = frame_of(cases[c].metric, cases[c].space, cases[c].a, cases[c].b);
        locus_point a = frame_in(&fit, cases[c].a), b = frame_in(&fit, cases[c].b);
        ck_assert_double_eq_tol(frame_distance(&fit, a, b) / cases[c].distance, 1, 1e-8);
        ck_assert_double_eq_tol(frame_out(&fit, b).x, cases[c].b.x, 1e-7);
        ck_assert_double_eq_tol(frame_out(&fit, b).y, cases[c].b.y, 1e-7);
    }
}
END_TEST

START_TEST(a_local_plane_reports_its_distortion) {
    frame fit = frame_of(LOCUS_LINF, LOCUS_LON_LAT, (locus_point){0, 59}, (locus_point){1, 61});
    ck_assert_double_eq_tol(fit.distortion, 1 - cos(61 * RADIANS_PER_DEGREE) / 0.5, 1e-9);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("base", &tests);
    tcase_add_test(tests, sorting_is_ascending_and_stable);
    tcase_add_test(tests, the_heap_gives_the_highest_first);
    tcase_add_test(tests, amounts_add_up_as_typed);
    tcase_add_test(tests, frames_measure_known_distances);
    tcase_add_test(tests, a_local_plane_reports_its_distortion);
    tcase_add_test(tests, fifteen_typed_digits_survive);
    return suite;
}
