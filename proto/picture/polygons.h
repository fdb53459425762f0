/* Rings, as a valid GeoJSON MultiPolygon. */
#ifndef PROTO_PICTURE_POLYGONS_H
#define PROTO_PICTURE_POLYGONS_H

#include "core/picture/figure.h"
#include "proto/fault.h"

/* Rings in order: each counterclockwise shell, and then its clockwise holes. */
typedef struct {
    figure rings;
    ARRAY(size_t) ends; /* polygon i's rings end before ring ends[i] */
} polygons;

/* The rings have the area on their left. If they cross or overlap they are mended, provided
 * `may_mend`; otherwise the result is then empty. The caller frees it whatever happened. */
bool polygons_from_rings(const figure *rings, bool may_mend, const locus_runtime *runtime,
                         polygons *result, fault *fault);
void polygons_free(polygons *made);

#endif
