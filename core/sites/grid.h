/* The first matrix of a search in an area. */
#ifndef CORE_SITES_GRID_H
#define CORE_SITES_GRID_H

#include "core/sites/split.h"

/* Fills the empty `table` with boxes about as wide as the zones, which between them hold every site
 * worth having. It has no column if no site may stand anywhere. O(zones). */
bool grid_lay(const scene *land, matrix *table, effort *work);

#endif
