/* All that is asked of PROJ. Any thread may call these. */
#ifndef PROTO_CRS_PROJ_H
#define PROTO_CRS_PROJ_H

#include "proto/crs.h"

/* Fills in the rest of a system from its code. */
bool crs_look_up(crs *system, fault *fault);
/* Converts in place. A point that cannot be converted becomes infinite. */
bool crs_project(uint32_t from, uint32_t to, double *x, double *y, size_t stride, size_t count,
                 fault *fault);

#endif
