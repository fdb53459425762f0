#include "config/settings.h"
#include "core/base/array.h"
#include "tests/support/suite.h"

#include <string.h>

#define LIST(...) ((char *[]){__VA_ARGS__, NULL})

static char *nothing[] = {NULL};
static settings loaded;
static settings_error error;

static void free_settings(void) {
    settings_free(&loaded);
}

START_TEST(the_defaults_are_the_documented_ones) {
    ck_assert(settings_load(&loaded, nothing, nothing, &error));
    ck_assert_str_eq(loaded.listen, "127.0.0.1:8080");
    ck_assert_str_eq(loaded.store, "locusd.db");
    ck_assert_uint_eq(loaded.max_upload, 1 << 30);
    ck_assert_uint_eq(loaded.max_body, 8 << 20);
    ck_assert_uint_eq(loaded.max_magnitude, 1000000000000000);
    ck_assert_ptr_null(loaded.token);
    ck_assert(loaded.log_requests && !loaded.no_auth);
}
END_TEST

START_TEST(flags_and_variables_take_their_usual_forms) {
    ck_assert(settings_load(&loaded, LIST("--no-auth", "--max-memory", "1.5GiB", "--workers=3"),
                            LIST("LOCUSD_WORKERS=9", "LOCUSD_LOG_REQUESTS=off", "LOCUSD_STORE=",
                                 "LOCUSD_TOKEN_FILE=a=b", "LOCUSD_PORT=tcp://service"),
                            &error));
    ck_assert(loaded.no_auth && !loaded.log_requests);
    ck_assert_uint_eq(loaded.max_memory, 3U << 29);
    ck_assert_uint_eq(loaded.workers, 3);
    ck_assert_str_eq(loaded.store, "locusd.db");
    ck_assert_str_eq(loaded.token_file, "a=b");
    ck_assert_ptr_null(loaded.token);
}
END_TEST

static char *const mistakes[][2] = {
    {"--workers=-1", "from 0 to 256"}, {"--workers=2.5", "whole number"},
    {"--workers=nan", "whole number"}, {"--workers=2K", "whole number"},
    {"--workers=", "whole number"},    {"--max-body=8Q", "such as 512M"},
    {"--workers", "needs a value"},    {"--no-auth=maybe", "true or false"},
    {"--work", "not a flag"},          {"--", "not a flag"},
    {"serve", "not a flag"},           {"--token=x", "--token-file"},
    {"--config=/", "cannot read /"}};

START_TEST(a_mistaken_flag_is_explained) {
    ck_assert(!settings_load(&loaded, LIST(mistakes[_i][0]), nothing, &error));
    ck_assert_msg(strstr(error.message, mistakes[_i][1]), "%s", error.message);
}
END_TEST

START_TEST(a_file_is_read_as_editors_save_it) {
    char text[] = "\xEF\xBB\xBF# note\r\n\r\n  store = \"a = b.db\"\r\nmax_k=7\ntoken = x#y";
    ck_assert(settings_read_text(&loaded, text, &error));
    ck_assert_str_eq(loaded.store, "a = b.db");
    ck_assert_uint_eq(loaded.max_k, 7);
    ck_assert_str_eq(loaded.token, "x#y");

    char spoilt[] = "max-k = 1\nhush-hush\n";
    ck_assert(!settings_read_text(&loaded, spoilt, &error));
    ck_assert(strstr(error.message, "line 2") && !strstr(error.message, "hush"));
}
END_TEST

Suite *test_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("settings", &tests);
    tcase_add_checked_fixture(tests, NULL, free_settings);
    tcase_add_test(tests, the_defaults_are_the_documented_ones);
    tcase_add_test(tests, flags_and_variables_take_their_usual_forms);
    tcase_add_loop_test(tests, a_mistaken_flag_is_explained, 0, COUNT_OF(mistakes));
    tcase_add_test(tests, a_file_is_read_as_editors_save_it);
    return suite;
}
