#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_describe(locus_error *error, locus_code code, const char *field, const char *format,
                    ...) {
    if (!error)
        return;
    error->code = code;
    snprintf(error->field, sizeof error->field, "%s", field ? field : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
