/* The true boundary of polygons that overlap, share edges, or meet across the antimeridian. */
#ifndef CORE_GEOMETRY_DOMAIN_SEAMS_H
#define CORE_GEOMETRY_DOMAIN_SEAMS_H

#include "core/geometry/domain_parts.h"

/* Appends the parts of the domain's curves that have the outside on their right. Parts that meet
 * share their end exactly. Fails with LOCUS_NO_MEMORY or LOCUS_STOPPED. */
locus_code domain_outer_edges(const domain *area, const locus_runtime *runtime, curves *outer);

/* For drawing: a domain of just the curves that bound another, which is on their left. Lines and
 * points are their own border. */
locus_code domain_new_border(const domain *area, const locus_runtime *runtime, domain **result,
                             locus_error *error);

#endif
