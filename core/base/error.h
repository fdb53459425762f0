/* Filling in a locus_error. */
#ifndef CORE_BASE_ERROR_H
#define CORE_BASE_ERROR_H

#include "core/locus.h"

/* Either of `error` and `field` may be NULL. */
void error_describe(locus_error *error, locus_code code, const char *field, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Describes the error and yields `code`, so that a failure is one return statement. A macro, so
 * that analysers see which code comes back. */
#define error_set(error, code, field, ...) (error_describe(error, code, field, __VA_ARGS__), code)

static inline locus_code error_no_memory(locus_error *error) {
    return error_set(error, LOCUS_NO_MEMORY, NULL, "there is not enough memory for this request");
}

static inline locus_code error_stopped(locus_error *error) {
    return error_set(error, LOCUS_STOPPED, "timeout_ms",
                     "time ran out before the answer was complete; raise timeout_ms");
}

#endif
