#include "proto/picture/shading.h"

#include "core/base/array.h"
#include "core/geometry/shapes.h"
#include "proto/picture/ramp.h"

#include <png.h>
#include <stdio.h>
#include <zlib.h>

enum { SHADES = 255, LEGEND_STOPS = 9 };

#define ROUNDING 1e-13 /* the share of the range that sums of fractional weights may be off by */

static double without_rounding(double number) {
    char text[32];
    snprintf(text, sizeof text, "%.13g", number);
    return strtod(text, NULL);
}

shading shading_fit(const double *values, size_t count, double low, double high) {
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        least = lesser(values[i], least);
        most = greater(values[i], most);
    }
    least = isfinite(least) && fabs(least) > ROUNDING * most ? without_rounding(least) : 0;
    most = isfinite(most) ? without_rounding(most) : least;
    if (least < 0) {
        most = greater(most, -least);
        least = -most;
    }
    shading scale = {given_or(low, least), given_or(high, most), false};
    if (scale.low >= scale.high && isnan(high))
        scale.high = scale.low + greater(fabs(scale.low), 1);
    else if (scale.low >= scale.high)
        scale.low = scale.high - greater(fabs(scale.high), 1);
    scale.diverging = scale.low < 0;
    return scale;
}

/* However the ends were chosen, a diverging ramp is palest at zero. */
static colour shade(shading scale, double share) {
    if (!scale.diverging)
        return ramp_colour(false, share);
    double value = scale.low + share * (scale.high - scale.low);
    return ramp_colour(true, (1 + value / greater(-scale.low, scale.high)) / 2);
}

void shading_describe(shading scale, buffer *out) {
    for (int stop = 0; stop < LEGEND_STOPS; stop++) {
        colour c = shade(scale, stop / (LEGEND_STOPS - 1.0));
        buffer_printf(out, "%s#%02x%02x%02x", stop ? "," : "", c.red, c.green, c.blue);
    }
}

static void take_bytes(png_structp png, png_bytep bytes, size_t size) {
    buffer_add(png_get_io_ptr(png), bytes, size);
}

static void flush_nothing(png_structp png) {
    (void)png;
}

static void give_up(png_structp png, png_const_charp message) {
    (void)message;
    png_longjmp(png, 1);
}

static void write_header(png_structp png, png_infop info, shading scale, size_t width,
                         size_t height) {
    png_color palette[SHADES + 1] = {{255, 255, 255}};
    for (int i = 0; i < SHADES; i++) {
        colour c = shade(scale, i / (SHADES - 1.0));
        palette[i + 1] = (png_color){c.red, c.green, c.blue};
    }
    png_set_IHDR(png, info, width, height, 8, PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_PLTE(png, info, palette, SHADES + 1);
    png_set_tRNS(png, info, &(png_byte){0}, 1, NULL);
    /* Searching for longer repeats would take more time than computing the picture. */
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_strategy(png, Z_RLE);
    png_set_check_for_invalid_index(png, 0);
    png_write_info(png, info);
}

static void write_rows(png_structp png, shading scale, const double *values, size_t width,
                       size_t height, png_bytep row) {
    double per_value = (SHADES - 1) / (scale.high - scale.low);
    double nothing = scale.diverging ? ROUNDING * (scale.high - scale.low) : 0;
    for (size_t y = 0; y < height; y++, values += width) {
        for (size_t x = 0; x < width; x++) {
            double index = lesser(greater((values[x] - scale.low) * per_value + 1.5, 1), SHADES);
            row[x] = fabs(values[x]) > nothing ? (png_byte)index : 0;
        }
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
}

static bool write_picture(png_structp png, png_infop info, shading scale, const double *values,
                          size_t width, size_t height, png_bytep row, buffer *out) {
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_write_fn(png, out, take_bytes, flush_nothing);
    write_header(png, info, scale, width, height);
    write_rows(png, scale, values, width, height, row);
    return true;
}

void shading_paint(shading scale, const double *values, size_t width, size_t height, buffer *out) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, NULL);
    png_infop info = png_create_info_struct(png);
    png_bytep row = malloc(width);
    if (!info || !row || !write_picture(png, info, scale, values, width, height, row, out))
        out->failed = true;
    png_destroy_write_struct(&png, &info);
    free(row);
}
