#include "proto/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define FAULT_KIND(name, code, status, title) [FAULT_##name] = {code, title, status},
static const fault_kind kinds[FAULT_COUNT] = {FAULT_TABLE(FAULT_KIND)};

const fault_kind *fault_kind_of(fault_code code) {
    return &kinds[code > FAULT_NONE && code < FAULT_COUNT ? code : FAULT_INTERNAL];
}

void fault_describe(fault *described, fault_code code, const char *field, const char *format, ...) {
    fault fresh = {.code = code};
    snprintf(fresh.field, sizeof fresh.field, "%s", field ? field : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.detail, sizeof fresh.detail, format, arguments);
    va_end(arguments);
    *described = fresh;
}

static fault_code code_for(locus_code code) {
    switch (code) {
    case LOCUS_INVALID:
        return FAULT_INVALID_VALUE;
    case LOCUS_INVALID_REGION:
        return FAULT_INVALID_REGION;
    case LOCUS_NO_USERS:
        return FAULT_NO_USERS;
    case LOCUS_NO_FACILITIES:
        return FAULT_NO_FACILITIES;
    case LOCUS_NOT_FOUND:
        return FAULT_NOT_FOUND;
    case LOCUS_LIMIT:
        return FAULT_LIMIT;
    case LOCUS_NO_MEMORY:
        return FAULT_NO_MEMORY;
    case LOCUS_STOPPED:
        return FAULT_TIMED_OUT;
    case LOCUS_WOULD_WAIT:
        return FAULT_OVERLOADED;
    case LOCUS_OK:
        break;
    }
    return FAULT_INTERNAL;
}

void fault_translate(fault *fault, const locus_error *error) {
    fault_describe(fault, code_for(error->code), error->field, "%s", error->message);
}

void fault_nest(fault *fault, const char *format, ...) {
    char path[sizeof fault->field];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    if (fault->field[0] && fault->field[0] != '[')
        strncat(path, ".", sizeof path - 1 - strlen(path));
    strncat(path, fault->field, sizeof path - 1 - strlen(path));
    memcpy(fault->field, path, sizeof path);
}

void fault_emit(emitter *json, const char *key, const fault *fault) {
    const fault_kind *kind = fault_kind_of(fault->code);
    char type[64];
    snprintf(type, sizeof type, "urn:locusd:error:%s", kind->code);
    emit_object(json, key);
    emit_string(json, "type", type);
    emit_string(json, "title", kind->title);
    emit_integer(json, "status", kind->status);
    emit_string(json, "code", kind->code);
    emit_string(json, "detail", fault->detail);
    if (fault->field[0])
        emit_string(json, "field", fault->field);
    if (fault->line)
        emit_integer(json, "line", fault->line);
    if (fault->column)
        emit_integer(json, "column", fault->column);
    emit_object_end(json);
}
