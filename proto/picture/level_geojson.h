/* The answer to a level-set request. */
#ifndef PROTO_PICTURE_LEVEL_GEOJSON_H
#define PROTO_PICTURE_LEVEL_GEOJSON_H

#include "proto/crs.h"
#include "proto/question.h"

enum { LEVEL_SET_MOST_VERTICES = 500000 };

/* Finds the set and appends it to `out`, as a FeatureCollection with up to three features: a
 * MultiPolygon, a MultiLineString and a MultiPoint. `runtime` must not be NULL. */
bool level_geojson_write(const locus_dataset *dataset, const crs *system, uint64_t version,
                         const question *asked, const locus_runtime *runtime, buffer *out,
                         fault *fault);

#endif
