/* A whole dataset, or its settings, given as one JSON object. */
#ifndef PROTO_FILES_CONTENTS_JSON_H
#define PROTO_FILES_CONTENTS_JSON_H

#include "proto/contents.h"

/* Sets those of metric, crs, region and, if allowed, users and facilities that the object names;
 * null clears one. The result is checked, and must be released even after a failure. */
bool contents_read_json(contents *data, const json_t *object, bool with_layers,
                        const request_limits *limits, fault *fault);

#endif
