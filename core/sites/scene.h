/* The geometry behind a matrix. */
#ifndef CORE_SITES_SCENE_H
#define CORE_SITES_SCENE_H

#include "core/data/layer.h"
#include "core/depth/zones.h"
#include "core/geometry/domain.h"

/* It borrows everything. */
typedef struct {
    const zone_set *zones;
    const domain *area;
    bool lots; /* the domain is a set of points */
} scene;

/* Where a zone's anchor is, in working coordinates. */
static inline locus_point anchor_point(const zone_set *zones, uint32_t anchor) {
    return frame_in(&zones->frame, (locus_point){layer_field(zones->facilities, anchor, LOCUS_X),
                                                 layer_field(zones->facilities, anchor, LOCUS_Y)});
}

#endif
