/* From figures on the globe to figures on the map from -180 to 180, as GeoJSON wants them.
 * Coming in, an edge goes the short way round. Both functions are false without memory. */
#ifndef CORE_PICTURE_ANTIMERIDIAN_H
#define CORE_PICTURE_ANTIMERIDIAN_H

#include "core/picture/figure.h"

/* Rings that have an area on their left are cut, and closed along the edges of the map. That area
 * may hold a pole, or all but a few holes. */
bool antimeridian_cut_rings(figure *rings);
bool antimeridian_cut_lines(figure *lines);

#endif
