/* The fields of a record: their names, their layers and the values that they may take. */
#ifndef CORE_DATA_LAYER_FIELDS_H
#define CORE_DATA_LAYER_FIELDS_H

#include "core/base/numbers.h"
#include "core/locus.h"

/* "users" or "facilities". */
const char *layer_kind_name(locus_layer_kind kind);

/* "x", "weight", "pull_radius_y" and so on. */
const char *field_name(locus_field field);
/* LOCUS_FIELD_COUNT for an unknown name. */
locus_field field_named(const char *name);
bool field_belongs(locus_field field, locus_layer_kind kind);
/* The field without which this one means nothing. */
locus_field field_needs(locus_field field);

/* Checks one value that is present. */
locus_code field_check(locus_field field, double value, locus_layer_kind kind, locus_error *error);
/* Checks all the fields of a record, alone and together. */
locus_code fields_check(const double field[LOCUS_FIELD_COUNT], locus_layer_kind kind,
                        locus_error *error);
locus_code id_check(const char *id, size_t length, locus_error *error);

#endif
