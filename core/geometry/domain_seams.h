/* The true boundary of polygons that overlap, share edges, or meet across the antimeridian. */
#ifndef CORE_GEOMETRY_DOMAIN_SEAMS_H
#define CORE_GEOMETRY_DOMAIN_SEAMS_H

#include "core/geometry/domain_parts.h"

/* Appends the parts of the polygons' edges that have the outside on their right. Parts that meet
 * share their end exactly. Fails with LOCUS_NO_MEMORY or LOCUS_STOPPED. */
locus_code domain_outer_edges(const domain *area, const locus_runtime *runtime, curves *outer);

#endif
