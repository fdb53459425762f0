/* Regions as JSON: a box, a disc, or GeoJSON in the dataset's coordinates. */
#ifndef PROTO_REGION_H
#define PROTO_REGION_H

#include "proto/value.h"

/* Takes any GeoJSON geometry, bare or in a Feature, or a collection of geometries of one sort.
 * The caller releases *region, which is NULL on failure. */
bool region_from_json(const json_t *value, const char *field, const request_limits *limits,
                      locus_region **region, fault *fault);

/* In a form that reads back the same; null for NULL. */
void region_emit(emitter *json, const char *key, const locus_region *region);

#endif
