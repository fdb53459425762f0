/* Colour ramps in which equal steps of value look like equal steps of lightness. */
#ifndef PROTO_PICTURE_RAMP_H
#define PROTO_PICTURE_RAMP_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint8_t red, green, blue;
} colour;

/* The colour a share of the way along. The plain ramp darkens from yellow through red to indigo.
 * The diverging one runs from dark blue, through near white in the middle, to dark red. */
colour ramp_colour(bool diverging, double share);

#endif
