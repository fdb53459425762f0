/* The little that is asked of GEOS. It cannot be interrupted. */
#ifndef PROTO_PICTURE_OVERLAY_H
#define PROTO_PICTURE_OVERLAY_H

#include "proto/picture/polygons.h"

/* Both replace the rings from `first` on, and are false if GEOS fails, memory runs out, or time
 * does while another thread has GEOS. */

/* By the faces that they wind round counterclockwise on balance, however they cross and whichever
 * are called holes. Each face is a valid polygon, but two may share an edge. */
bool overlay_fill(polygons *all, size_t first, const locus_runtime *runtime);
/* By the union of their polygons, each of which must be valid. */
bool overlay_unite(polygons *all, size_t first, const locus_runtime *runtime);

#endif
