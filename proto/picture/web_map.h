/* Pictures that lie true on a Web Mercator map. Boxes on the map are in degrees. */
#ifndef PROTO_PICTURE_WEB_MAP_H
#define PROTO_PICTURE_WEB_MAP_H

#include "proto/crs.h"

enum { WEB_MESH_CELLS = 16 };

/* How far up the map a latitude is, in degrees of longitude. The poles count as 89.9 degrees. */
double web_map_y(double latitude);
/* From longitude and latitude to the coordinates of EPSG:3857, likewise. */
locus_point web_map_metres(locus_point degrees);
/* The latitude a share of the way down the map of a box. */
double web_map_latitude(locus_box degrees, double share);
/* Replaces a box in the system's coordinates by one on the map that holds its corners. */
bool web_map_box(const crs *system, locus_box *box, fault *fault);

/* Where evenly spaced places on the map of a box are, in another system; NAN where it ends. */
typedef struct {
    locus_point node[WEB_MESH_CELLS + 1][WEB_MESH_CELLS + 1]; /* from the top left */
    locus_box bounds;                                         /* with some width and height */
} web_mesh;

void web_map_mesh(const crs *system, locus_box degrees, web_mesh *mesh);

typedef struct {
    const double *values;
    size_t width, height;
} raster;

/* From a picture of the mesh's bounds to one of the map, which the caller frees. NULL without
 * memory. */
double *web_map_bend(const web_mesh *mesh, raster source, size_t width, size_t height);

#endif
