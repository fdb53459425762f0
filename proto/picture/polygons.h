/* From loose rings to a valid MultiPolygon. */
#ifndef PROTO_PICTURE_POLYGONS_H
#define PROTO_PICTURE_POLYGONS_H

#include "core/picture/figure.h"
#include "proto/fault.h"

/* Each counterclockwise shell, and then its clockwise holes. These repeat their first vertex. */
typedef struct {
    figure rings;
    ARRAY(bool) holes;
} polygons;

static inline locus_paths polygons_paths(const polygons *all) {
    return (locus_paths){all->rings.points.items, all->rings.ends.items, all->holes.items,
                         all->holes.count};
}

/* The rings have the area on their left. If they cross or overlap they are mended, provided
 * `may_mend`; otherwise the result is then empty. The caller frees it whatever happened. */
bool polygons_from_rings(const figure *rings, bool may_mend, const locus_runtime *runtime,
                         polygons *result, fault *fault);
void polygons_free(polygons *all);

#endif
