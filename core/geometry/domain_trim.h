/* Cutting a curve down to the centres at which a footprint is clear of every wall. */
#ifndef CORE_GEOMETRY_DOMAIN_TRIM_H
#define CORE_GEOMETRY_DOMAIN_TRIM_H

#include "core/geometry/domain_walls.h"

/* Walls that cut recent curves, and so may well dispose of the next. Begin with it zeroed. */
typedef struct {
    size_t wall[8], count;
} trim_hints;

/* Appends those parts of the curve. The footprint may overlap a wall by tau / 4, so that
 * an exact fit leaves a short piece and not nothing. False without memory. */
bool domain_trim(const walls *set, const curve *path, trim_hints *hints, curves *clear);

#endif
