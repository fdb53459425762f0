/* Cutting a curve down to the centres at which a footprint is clear of every wall. */
#ifndef CORE_GEOMETRY_DOMAIN_TRIM_H
#define CORE_GEOMETRY_DOMAIN_TRIM_H

#include "core/geometry/domain_walls.h"

/* Appends those parts of the curve. The footprint may overlap a wall by tau / 4, so that
 * an exact fit leaves a short piece and not nothing. False without memory. */
bool domain_trim(const walls *set, const curve *path, curves *clear);

#endif
