#include "proto/picture/web_map.h"

#include "core/base/array.h"
#include "core/geometry/frame.h"

#define LAST_LATITUDE 89.9

double web_map_y(double latitude) {
    latitude = lesser(greater(latitude, -LAST_LATITUDE), LAST_LATITUDE);
    return asinh(tan(latitude * RADIANS_PER_DEGREE)) / RADIANS_PER_DEGREE;
}

locus_point web_map_metres(locus_point degrees) {
    double per_metre = frame_degrees(LOCUS_WEB_MERCATOR, (locus_point){1, 0}).x;
    return (locus_point){degrees.x / per_metre, web_map_y(degrees.y) / per_metre};
}

double web_map_latitude(locus_box degrees, double share) {
    double top = web_map_y(degrees.y1), y = top - share * (top - web_map_y(degrees.y0));
    return atan(sinh(y * RADIANS_PER_DEGREE)) / RADIANS_PER_DEGREE;
}

bool web_map_box(const crs *system, locus_box *box, fault *fault) {
    if (system->space == LOCUS_LON_LAT)
        return true;
    locus_point corner[] = {
        {box->x0, box->y0}, {box->x1, box->y0}, {box->x0, box->y1}, {box->x1, box->y1}};
    if (system->space == LOCUS_PLANE && !crs_to_geojson(system, corner, COUNT_OF(corner), fault))
        return false;
    *box = BOX_EMPTY;
    for (size_t i = 0; i < COUNT_OF(corner); i++) {
        locus_point p = frame_degrees(system->space, corner[i]);
        if (system->space == LOCUS_PLANE)
            p.x = corner[0].x + remainder(p.x - corner[0].x, 360);
        *box = box_with(*box, p);
    }
    return true;
}

void web_map_mesh(const crs *system, locus_box degrees, web_mesh *mesh) {
    mesh->bounds = BOX_EMPTY;
    for (int row = 0; row <= WEB_MESH_CELLS; row++) {
        for (int column = 0; column <= WEB_MESH_CELLS; column++) {
            locus_point *node = &mesh->node[row][column];
            fault beyond_the_system;
            node->x =
                remainder(degrees.x0 + (degrees.x1 - degrees.x0) * column / WEB_MESH_CELLS, 360);
            node->y = web_map_latitude(degrees, (double)row / WEB_MESH_CELLS);
            if (crs_convert(&CRS_LON_LAT, system, &node->x, &node->y, 1, &beyond_the_system))
                mesh->bounds = box_with(mesh->bounds, *node);
            else
                *node = (locus_point){NAN, NAN};
        }
    }
    if (!(mesh->bounds.x0 < mesh->bounds.x1 && mesh->bounds.y0 < mesh->bounds.y1))
        mesh->bounds = (locus_box){0, 0, 1, 1};
}

static locus_point between(locus_point a, locus_point b, double share) {
    return (locus_point){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

static double value_at(raster source, locus_box bounds, locus_point p) {
    double column = (p.x - bounds.x0) / (bounds.x1 - bounds.x0) * (double)source.width;
    double row = (bounds.y1 - p.y) / (bounds.y1 - bounds.y0) * (double)source.height;
    if (!(column >= 0 && column < (double)source.width && row >= 0 && row < (double)source.height))
        return NAN;
    return source.values[(size_t)row * source.width + (size_t)column];
}

double *web_map_bend(const web_mesh *mesh, raster source, size_t width, size_t height) {
    double *bent = array_new(width * height, sizeof *bent);
    for (size_t row = 0; bent && row < height; row++) {
        double down = ((double)row + 0.5) / (double)height * WEB_MESH_CELLS;
        locus_point level[WEB_MESH_CELLS + 1];
        for (int i = 0, above = (int)down; i <= WEB_MESH_CELLS; i++)
            level[i] = between(mesh->node[above][i], mesh->node[above + 1][i], down - above);
        for (size_t column = 0; column < width; column++) {
            double across = ((double)column + 0.5) / (double)width * WEB_MESH_CELLS;
            int left = (int)across;
            bent[row * width + column] = value_at(
                source, mesh->bounds, between(level[left], level[left + 1], across - left));
        }
    }
    return bent;
}
