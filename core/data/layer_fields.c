#include "core/data/layer_fields.h"

#include "core/base/error.h"
#include "core/data/utf8.h"

#include <math.h>
#include <string.h>

enum { USERS = 1 << LOCUS_USERS, FACILITIES = 1 << LOCUS_FACILITIES };

typedef enum { ANY_NUMBER, NOT_NEGATIVE, POSITIVE, FLAG } value_rule;

static const struct {
    const char *name;
    unsigned layers;
    value_rule rule;
    locus_field needs;
} FIELDS[LOCUS_FIELD_COUNT] = {
    [LOCUS_X] = {"x", USERS | FACILITIES, ANY_NUMBER, LOCUS_Y},
    [LOCUS_Y] = {"y", USERS | FACILITIES, ANY_NUMBER, LOCUS_X},
    [LOCUS_WEIGHT] = {"weight", USERS, NOT_NEGATIVE, LOCUS_X},
    [LOCUS_REACH] = {"reach", USERS, POSITIVE, LOCUS_X},
    [LOCUS_REACH_Y] = {"reach_y", USERS, POSITIVE, LOCUS_X},
    [LOCUS_OWN] = {"own", FACILITIES, FLAG, LOCUS_X},
    [LOCUS_PULL_RADIUS] = {"pull_radius", FACILITIES, NOT_NEGATIVE, LOCUS_X},
    [LOCUS_PULL_RADIUS_Y] = {"pull_radius_y", FACILITIES, NOT_NEGATIVE, LOCUS_PULL_RADIUS},
    [LOCUS_PROFIT] = {"profit", FACILITIES, NOT_NEGATIVE, LOCUS_PULL_RADIUS},
    [LOCUS_PUSH_RADIUS] = {"push_radius", FACILITIES, NOT_NEGATIVE, LOCUS_X},
    [LOCUS_PUSH_RADIUS_Y] = {"push_radius_y", FACILITIES, NOT_NEGATIVE, LOCUS_PUSH_RADIUS},
    [LOCUS_COST] = {"cost", FACILITIES, NOT_NEGATIVE, LOCUS_PUSH_RADIUS},
};

const char *layer_kind_name(locus_layer_kind kind) {
    return kind == LOCUS_USERS ? "users" : "facilities";
}

const char *field_name(locus_field field) {
    return FIELDS[field].name;
}

locus_field field_named(const char *name) {
    locus_field field = 0;
    while (field < LOCUS_FIELD_COUNT && strcmp(FIELDS[field].name, name) != 0)
        field++;
    return field;
}

bool field_belongs(locus_field field, locus_layer_kind kind) {
    return FIELDS[field].layers >> kind & 1;
}

locus_field field_needs(locus_field field) {
    return FIELDS[field].needs;
}

/* What the value must be and is not, or NULL. */
static inline const char *unmet_demand(value_rule rule, double value) {
    if (!(fabs(value) <= LARGEST_NUMBER))
        return "a finite number no larger in size than 1e15";
    if (rule == NOT_NEGATIVE && value < 0)
        return "0 or more";
    if (rule == POSITIVE && value <= 0)
        return "more than 0";
    if (rule == FLAG && value != 0 && value != 1)
        return "true or false (1 or 0)";
    return NULL;
}

locus_code field_check(locus_field field, double value, locus_layer_kind kind, locus_error *error) {
    const char *name = field_name(field), *demand = unmet_demand(FIELDS[field].rule, value);
    if (!field_belongs(field, kind))
        return error_set(error, LOCUS_INVALID, name, "%s is a field of %s, not of %s", name,
                         layer_kind_name(!kind), layer_kind_name(kind));
    if (demand)
        return error_set(error, LOCUS_INVALID, name, "%s must be %s, not %.15g", name, demand,
                         value);
    return LOCUS_OK;
}

locus_code fields_check(const double field[LOCUS_FIELD_COUNT], locus_layer_kind kind,
                        locus_error *error) {
    if (isnan(field[LOCUS_X]) || isnan(field[LOCUS_Y]))
        return error_set(error, LOCUS_INVALID, isnan(field[LOCUS_X]) ? "x" : "y",
                         "a point needs both x and y");
#pragma GCC unroll 12
    for (locus_field f = 0; f < LOCUS_FIELD_COUNT; f++) {
        if (isnan(field[f]))
            continue;
        if (!field_belongs(f, kind) || unmet_demand(FIELDS[f].rule, field[f]))
            return field_check(f, field[f], kind, error);
        if (isnan(field[field_needs(f)]))
            return error_set(error, LOCUS_INVALID, field_name(f),
                             "%s means nothing without %s; give that too", field_name(f),
                             field_name(field_needs(f)));
    }
    return LOCUS_OK;
}

locus_code id_check(const char *id, size_t length, locus_error *error) {
    if (length > LOCUS_ID_MAX)
        return error_set(error, LOCUS_INVALID, "id", "an id may have at most %d bytes",
                         LOCUS_ID_MAX);
    size_t ascii = 0;
    while (ascii < length && (signed char)id[ascii] > 0)
        ascii++;
    if (ascii < length && (memchr(id, '\0', length) || !utf8_valid(id, length)))
        return error_set(error, LOCUS_INVALID, "id", "an id must be UTF-8 text with no zero byte");
    return LOCUS_OK;
}
