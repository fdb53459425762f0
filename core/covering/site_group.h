/* Neighbouring sites of a selection, found from the matrix alone. */
#ifndef CORE_COVERING_SITE_GROUP_H
#define CORE_COVERING_SITE_GROUP_H

#include "core/covering/neighbours.h"

/* Fills `group` with 0 to count - 1, so that the first `size` are the places in `sites` of those
 * round one that is drawn at random. Without memory, it marks the table as failed. */
void site_group_gather(neighbour_table *table, const uint32_t *sites, size_t count, size_t size,
                       uint32_t *group, uint64_t *random);

#endif
