#include "core/data/cache.h"
#include "tests/support/suite.h"
#include "tests/support/threads.h"

#include <pthread.h>

enum { INDEX_BYTES = 100, TURNS = 2000 };

/* An index is one of these, which outlives it to tell what happened. */
typedef struct {
    int destroyed, uses;
} witness;

static void destroy(void *index) {
    ((witness *)index)->destroyed++;
}

static size_t bytes(const void *index) {
    (void)index;
    return INDEX_BYTES;
}

static const cache_kind KIND = {destroy, bytes}, OTHER_KIND = {destroy, bytes};
static const locus_runtime PATIENT = {0}, HURRIED = {.no_wait = true};

static cache_place *enter(locus_cache *cache, const cache_kind *kind, int key) {
    cache_place *place = NULL;
    ck_assert_int_eq(cache_enter(cache, kind, &key, sizeof key, &PATIENT, &place, NULL), LOCUS_OK);
    return place;
}

/* Returns what was there before. */
static void *keep(locus_cache *cache, const cache_kind *kind, int key, witness *index) {
    cache_place *place = enter(cache, kind, key);
    void *before = place->index;
    place->index = index;
    cache_leave(cache, place);
    return before;
}

START_TEST(kind_and_key_name_a_place) {
    locus_cache *cache = locus_cache_new();
    witness indexes[3] = {{0}};
    ck_assert_ptr_null(keep(cache, &KIND, 1, &indexes[0]));
    ck_assert_ptr_null(keep(cache, &KIND, 2, &indexes[1]));
    ck_assert_ptr_null(keep(cache, &OTHER_KIND, 1, &indexes[2]));
    ck_assert_ptr_eq(keep(cache, &KIND, 1, &indexes[0]), &indexes[0]);
    ck_assert_uint_eq(locus_cache_bytes(cache), 3 * INDEX_BYTES);
    locus_cache_free(cache);
    for (int i = 0; i < 3; i++)
        ck_assert_int_eq(indexes[i].destroyed, 1);
}
END_TEST

START_TEST(without_a_cache_an_index_lasts_one_call) {
    witness index = {0};
    ck_assert_ptr_null(keep(NULL, &KIND, 1, &index));
    ck_assert_int_eq(index.destroyed, 1);
}
END_TEST

START_TEST(the_least_used_make_way_but_never_a_held_place) {
    locus_cache *cache = locus_cache_new();
    witness held = {0}, favourite = {0}, passing[40] = {{0}};
    cache_place *place = enter(cache, &OTHER_KIND, 0);
    place->index = &held;
    for (int i = 0; i < 40; i++) {
        keep(cache, &KIND, i, &passing[i]);
        keep(cache, &KIND, -1, &favourite);
    }
    ck_assert_int_eq(passing[0].destroyed, 1);
    ck_assert_int_eq(passing[39].destroyed + favourite.destroyed, 0);
    ck_assert_uint_le(locus_cache_bytes(cache), 10 * INDEX_BYTES);
    locus_cache_trim(cache);
    ck_assert_int_eq(favourite.destroyed, 1);
    ck_assert_int_eq(held.destroyed, 0);
    cache_leave(cache, place);
    ck_assert_uint_eq(locus_cache_bytes(cache), INDEX_BYTES);
    locus_cache_free(cache);
}
END_TEST

START_TEST(waiting_can_be_refused_or_stopped) {
    locus_cache *cache = locus_cache_new();
    int key = 1;
    long polls = 2;
    locus_runtime stopping = stopping_runtime(&polls);
    cache_place *place = enter(cache, &KIND, key), *second;
    ck_assert_int_eq(cache_enter(cache, &KIND, &key, sizeof key, &HURRIED, &second, NULL),
                     LOCUS_WOULD_WAIT);
    ck_assert_int_eq(cache_enter(cache, &KIND, &key, sizeof key, &stopping, &second, NULL),
                     LOCUS_STOPPED);
    cache_leave(cache, place);
    locus_cache_free(cache);
}
END_TEST

static void *use_often(void *cache) {
    int key = 1;
    cache_place *place;
    for (int i = 0; i < TURNS; i++) {
        if (cache_enter(cache, &KIND, &key, sizeof key, &PATIENT, &place, NULL))
            break;
        witness *index = place->index;
        int uses = index->uses;
        if (i % 100 == 0)
            sched_yield();
        index->uses = uses + 1;
        cache_leave(cache, place);
    }
    return NULL;
}

START_TEST(one_thread_at_a_time_holds_a_place) {
    locus_cache *cache = locus_cache_new();
    witness index = {0};
    keep(cache, &KIND, 1, &index);
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, use_often, cache), 0);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    ck_assert_int_eq(index.uses, 4 * TURNS);
    locus_cache_free(cache);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("cache", &tests);
    tcase_add_test(tests, kind_and_key_name_a_place);
    tcase_add_test(tests, without_a_cache_an_index_lasts_one_call);
    tcase_add_test(tests, the_least_used_make_way_but_never_a_held_place);
    tcase_add_test(tests, waiting_can_be_refused_or_stopped);
    tcase_add_test(tests, one_thread_at_a_time_holds_a_place);
    return suite;
}
