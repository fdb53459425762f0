/* A heatmap.png request, and its answer. */
#ifndef PROTO_PICTURE_HEATMAP_H
#define PROTO_PICTURE_HEATMAP_H

#include "proto/crs.h"
#include "proto/picture/shading.h"
#include "proto/question.h"

enum { HEATMAP_USUAL_SIDE = 512, HEATMAP_LONGEST_SIDE = 2048 };

/* What is asked beyond the question. */
typedef struct {
    locus_box bbox;       /* NAN unless given */
    size_t width, height; /* 0 unless given */
    double min, max;      /* NAN unless given */
    bool mercator;        /* the bbox is in degrees, and rows are spaced as on a web map */
} heatmap_view;

heatmap_view heatmap_view_new(void);
/* Takes one parameter of the URL, for the view or the question. Since `width` and `height` are the
 * picture's, those of minsum are `footprint_width` and `footprint_height`. */
bool heatmap_set(heatmap_view *view, question *asked, const char *name, const char *text,
                 fault *fault);

typedef struct {
    locus_box bbox;
    shading scale;
} heatmap_legend;

/* Appends the PNG to `out`. */
bool heatmap_draw(const locus_dataset *dataset, const crs *system, const question *asked,
                  heatmap_view view, const locus_runtime *runtime, buffer *out,
                  heatmap_legend *legend, fault *fault);

#endif
