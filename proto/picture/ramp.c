/* Both ramps are paths through Ottosson's Oklab space, given as lightness, chroma and hue. */
#include "proto/picture/ramp.h"

#include "core/geometry/shapes.h"

static uint8_t srgb_level(double light) {
    light = lesser(greater(light, 0), 1);
    return (uint8_t)lround(
        255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055));
}

static double cube(double x) {
    return x * x * x;
}

static colour from_oklch(double lightness, double chroma, double hue_degrees) {
    double a = chroma * cos(hue_degrees * RADIANS_PER_DEGREE);
    double b = chroma * sin(hue_degrees * RADIANS_PER_DEGREE);
    double l = cube(lightness + 0.3963377774 * a + 0.2158037573 * b);
    double m = cube(lightness - 0.1055613458 * a - 0.0638541728 * b);
    double s = cube(lightness - 0.0894841775 * a - 1.2914855480 * b);
    return (colour){srgb_level(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                    srgb_level(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                    srgb_level(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

colour ramp_colour(bool diverging, double share) {
    if (!diverging)
        return from_oklch(0.96 - 0.68 * share, 0.06 + 0.05 * share + 0.09 * sin(M_PI * share),
                          100 - 170 * share);
    double size = fabs(2 * share - 1);
    return from_oklch(0.97 - 0.55 * size, 0.15 * sin(2 * size),
                      share < 0.5 ? 245 + 15 * size : 45 - 20 * size);
}
