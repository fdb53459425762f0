/* Values as a PNG. Zero and NAN are transparent, so that the picture can lie over a map. */
#ifndef PROTO_PICTURE_SHADING_H
#define PROTO_PICTURE_SHADING_H

#include "proto/buffer.h"

/* The values at the two ends of the ramp. */
typedef struct {
    double low, high;
    bool diverging;
} shading;

/* Spans the values, but for an end that is given and not NAN. With negative values and neither end
 * given, it has zero in the middle. */
shading shading_fit(const double *values, size_t count, double low, double high);
/* Appends "#rrggbb,#rrggbb,...": evenly spaced colours from `low` to `high`. */
void shading_describe(shading scale, buffer *out);
/* Appends a PNG with a palette, whose index 0 is transparent and 1 to 255 are the ramp. */
void shading_paint(shading scale, const double *values, size_t width, size_t height, buffer *out);

#endif
