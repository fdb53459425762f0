#include "core/base/array.h"
#include "proto/emit.h"
#include "proto/number.h"
#include "tests/support/random.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <string.h>

START_TEST(numbers_look_as_people_write_them) {
    static const char *const texts[] = {
        "0",     "412",   "-7",      "0.1",    "-0.25",  "529386.1",        "0.30000000000000004",
        "1e+15", "1e-09", "0.00001", "5e-324", "1e+300", "999999999999999", "100000000000000.1"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        char text[NUMBER_TEXT_MAX];
        ck_assert_uint_eq(number_format(strtod(texts[i], NULL), text), strlen(texts[i]));
        ck_assert_str_eq(text, texts[i]);
    }
}
END_TEST

static int significant_digits(const char *text) {
    int digits = 0, zeros = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++) {
        if (*text == '0') {
            zeros++;
        } else if (*text != '.') {
            digits += zeros + 1;
            zeros = 0;
        }
    }
    return digits;
}

static void check_shortest(double number) {
    char text[NUMBER_TEXT_MAX], shorter[320];
    number_format(number, text);
    int digits = significant_digits(text);
    snprintf(shorter, sizeof shorter, "%.*g", digits > 1 ? digits - 1 : 1, number);
    if (strtod(text, NULL) != number || (digits > 1 && strtod(shorter, NULL) == number))
        ck_abort_msg("%.17g was written as %s", number, text);
}

START_TEST(numbers_are_the_shortest_that_read_back) {
    rng random = {1};
    for (int exponent = -60; exponent < 60; exponent++) {
        const double edges[] = {ldexp(1, exponent), pow(10, exponent % 17)};
        for (size_t i = 0; i < COUNT_OF(edges); i++) {
            check_shortest(edges[i]);
            check_shortest(nextafter(edges[i], 0));
            check_shortest(nextafter(edges[i], INFINITY));
        }
    }
    for (int i = 0; i < 50000; i++) {
        double number = rng_between(&random, -1, 1) * pow(10, rng_int(&random, -7, 17));
        char typed[64];
        snprintf(typed, sizeof typed, "%.*g", rng_int(&random, 1, 16), number);
        check_shortest(number);
        check_shortest(strtod(typed, NULL));
    }
}
END_TEST

START_TEST(any_text_and_number_give_valid_json) {
    buffer out = {0};
    emitter json = {.out = &out};
    emit_object(&json, NULL);
    emit_string(&json, "a\"b", "\\ \n\t\x7F é \xFF\xC3");
    emit_array(&json, "list");
    emit_number(&json, NULL, NAN);
    emit_number(&json, NULL, -INFINITY);
    emit_array(&json, NULL);
    emit_array_end(&json);
    emit_integer(&json, NULL, UINT64_MAX);
    emit_array_end(&json);
    emit_string(&json, "none", NULL);
    emit_object_end(&json);
    ck_assert_str_eq(buffer_text(&out),
                     "{\"a\\\"b\":\"\\\\ \\n\\u0009\\u007f é \\ufffd\\ufffd\","
                     "\"list\":[null,null,[],18446744073709551615],\"none\":null}");
    buffer_free(&out);
}
END_TEST

START_TEST(a_failed_buffer_stays_failed) {
    buffer out = {0};
    buffer_add_text(&out, "kept");
    ck_assert_ptr_null(buffer_room(&out, SIZE_MAX));
    buffer_add_text(&out, "dropped");
    ck_assert_uint_eq(out.size, 4);
    ck_assert_ptr_null(buffer_text(&out));
    buffer_free(&out);
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("emit", &tests);
    tcase_add_test(tests, numbers_look_as_people_write_them);
    tcase_add_test(tests, numbers_are_the_shortest_that_read_back);
    tcase_add_test(tests, any_text_and_number_give_valid_json);
    tcase_add_test(tests, a_failed_buffer_stays_failed);
    return suite;
}
