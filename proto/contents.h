/* All that a dataset holds, and its form as JSON. */
#ifndef PROTO_CONTENTS_H
#define PROTO_CONTENTS_H

#include "proto/crs.h"
#include "proto/value.h"

/* It holds a count on its region and layers, any of which may be NULL. Empty when zeroed. */
typedef struct {
    locus_metric metric;
    crs system;
    locus_region *region;
    locus_layer *layers[2]; /* by locus_layer_kind */
} contents;

/* Another holder of the same, in O(1). */
contents contents_share(const contents *shared);
/* Leaves it empty. */
void contents_release(contents *released);
/* `cache` may be NULL. */
locus_dataset contents_view(const contents *data, locus_cache *cache);

/* Sets those of metric, crs, region and, if allowed, users and facilities that the object names;
 * null clears one. The result is checked, and must be released even after a failure. */
bool contents_read_json(contents *data, const json_t *object, bool with_layers,
                        const request_limits *limits, fault *fault);
/* Whether the points and the region are within the range of the coordinate system. */
bool contents_check(const contents *data, fault *fault);

/* Writes metric, crs, space, unit, region, bbox and counts into an open object. */
void contents_emit_summary(emitter *json, const contents *data);

#endif
