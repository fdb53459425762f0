#include "proto/region.h"

#include "core/base/array.h"
#include "core/geometry/region.h"

#include <stdio.h>
#include <string.h>

/* ---- Reading ---- */

typedef struct {
    const char *name;
    locus_region_kind kind;
    int depth; /* of the arrays around each position */
} geometry_type;

static const geometry_type geometry_types[] = {
    {"Point", LOCUS_REGION_POINTS, 0},     {"MultiPoint", LOCUS_REGION_POINTS, 1},
    {"LineString", LOCUS_REGION_LINES, 1}, {"MultiLineString", LOCUS_REGION_LINES, 2},
    {"Polygon", LOCUS_REGION_POLYGONS, 2}, {"MultiPolygon", LOCUS_REGION_POLYGONS, 3},
};

typedef struct {
    const request_limits *limits;
    fault *fault;
    const geometry_type *type; /* of the last geometry */
    ARRAY(locus_point) points;
    ARRAY(size_t) ends;
    ARRAY(bool) holes;
} gathering;

static bool add_position(gathering *paths, const json_t *value) {
    locus_point point;
    if (paths->points.count >= paths->limits->vertices)
        return fault_set(paths->fault, FAULT_LIMIT, NULL,
                         "the region has more vertices than max-vertices, %zu",
                         paths->limits->vertices);
    return value_position(value, NULL, paths->limits, &point, paths->fault) &&
           (ARRAY_PUSH(&paths->points, point) || fault_no_memory(paths->fault));
}

static bool end_run(gathering *paths, bool hole) {
    return (ARRAY_PUSH(&paths->ends, paths->points.count) && ARRAY_PUSH(&paths->holes, hole)) ||
           fault_no_memory(paths->fault);
}

/* `place` is the index of `value` in the array that holds it. */
static bool add_coordinates(gathering *paths, const json_t *value, int depth, size_t place) {
    if (!depth)
        return add_position(paths, value);
    if (!json_array_size(value) || json_is_number(json_array_get(value, 0)))
        return fault_set(paths->fault, FAULT_INVALID_REGION, NULL,
                         "the coordinates of a %s are positions within arrays %d deep, none empty",
                         paths->type->name, paths->type->depth);
    for (size_t i = 0; i < json_array_size(value); i++)
        if (!add_coordinates(paths, json_array_get(value, i), depth - 1, i))
            return fault_within(paths->fault, "[%zu]", i);
    locus_region_kind kind = paths->type->kind;
    return depth > 1 || kind == LOCUS_REGION_POINTS ||
           end_run(paths, kind == LOCUS_REGION_POLYGONS && place > 0);
}

static bool add_geojson(gathering *paths, const json_t *value);

static bool add_members(gathering *paths, const json_t *collection, const char *name) {
    const json_t *members = json_object_get(collection, name);
    for (size_t i = 0; i < json_array_size(members); i++)
        if (!add_geojson(paths, json_array_get(members, i)))
            return fault_within(paths->fault, "%s[%zu]", name, i);
    return true;
}

static bool add_geometry(gathering *paths, const json_t *value, const geometry_type *type) {
    if (paths->type && paths->type->kind != type->kind)
        return fault_set(paths->fault, FAULT_INVALID_REGION, NULL,
                         "a region cannot mix a %s with a %s", paths->type->name, type->name);
    paths->type = type;
    return add_coordinates(paths, json_object_get(value, "coordinates"), type->depth, 0) ||
           fault_within(paths->fault, "coordinates");
}

static bool add_geojson(gathering *paths, const json_t *value) {
    const char *type = json_string_value(json_object_get(value, "type"));
    if (!type)
        type = "";
    for (size_t i = 0; i < COUNT_OF(geometry_types); i++)
        if (!strcmp(type, geometry_types[i].name))
            return add_geometry(paths, value, &geometry_types[i]);
    if (!strcmp(type, "FeatureCollection"))
        return add_members(paths, value, "features");
    if (!strcmp(type, "GeometryCollection"))
        return add_members(paths, value, "geometries");
    if (!strcmp(type, "Feature"))
        return add_geojson(paths, json_object_get(value, "geometry")) ||
               fault_within(paths->fault, "geometry");
    return fault_set(paths->fault, FAULT_INVALID_REGION, NULL,
                     "a region is a box [x0, y0, x1, y1], a disc {\"center\": [x, y], \"radius\": "
                     "r}, or a GeoJSON Polygon, MultiPolygon, LineString or MultiPoint");
}

/* The core calls every region "region"; the caller knows this one's name. */
static bool accepted(locus_code code, locus_error *error, fault *fault) {
    error->field[0] = '\0';
    return code == LOCUS_OK || fault_from(fault, error);
}

static bool build_paths(gathering *paths, locus_region **region) {
    if (!paths->type)
        return fault_set(paths->fault, FAULT_INVALID_REGION, NULL, "the region is empty");
    if (paths->type->kind == LOCUS_REGION_POINTS && !end_run(paths, false))
        return false;
    locus_paths runs = {paths->points.items, paths->ends.items, paths->holes.items,
                        paths->ends.count};
    locus_error error;
    return accepted(locus_region_paths(paths->type->kind, runs, region, &error), &error,
                    paths->fault);
}

static bool read_geojson(const json_t *value, const request_limits *limits, locus_region **region,
                         fault *fault) {
    gathering paths = {.limits = limits, .fault = fault};
    bool read = add_geojson(&paths, value) && build_paths(&paths, region);
    free(paths.points.items);
    free(paths.ends.items);
    free(paths.holes.items);
    return read;
}

static bool read_box(const json_t *value, const request_limits *limits, locus_region **region,
                     fault *fault) {
    locus_box box;
    locus_error error;
    return value_box(value, NULL, limits, &box, fault) &&
           accepted(locus_region_box(box, region, &error), &error, fault);
}

static bool read_disc(const json_t *value, const request_limits *limits, locus_region **region,
                      fault *fault) {
    static const char *const members[] = {"center", "radius", NULL};
    locus_point center;
    double radius;
    locus_error error;
    return value_object(value, NULL, members, fault) &&
           value_position(json_object_get(value, "center"), "center", limits, &center, fault) &&
           value_number(json_object_get(value, "radius"), "radius", limits, &radius, fault) &&
           accepted(locus_region_disc(center, radius, region, &error), &error, fault);
}

bool region_from_json(const json_t *value, const char *field, const request_limits *limits,
                      locus_region **region, fault *fault) {
    *region = NULL;
    bool disc = !json_object_get(value, "type") &&
                (json_object_get(value, "center") || json_object_get(value, "radius"));
    bool read = json_is_array(value) ? read_box(value, limits, region, fault)
                : disc               ? read_disc(value, limits, region, fault)
                                     : read_geojson(value, limits, region, fault);
    return read || (field && fault_within(fault, "%s", field));
}

/* ---- Writing ---- */

static void emit_run(emitter *json, const char *key, const locus_paths *paths, size_t from,
                     size_t to) {
    emit_array(json, key);
    for (size_t i = from; i < to; i++)
        emit_position(json, NULL, paths->points[i]);
    emit_array_end(json);
}

static void emit_runs(emitter *json, const char *key, const locus_paths *paths, size_t from,
                      size_t to) {
    emit_array(json, key);
    for (size_t run = from; run < to; run++)
        emit_run(json, NULL, paths, run ? paths->ends[run - 1] : 0, paths->ends[run]);
    emit_array_end(json);
}

static size_t next_polygon(const locus_paths *paths, size_t run) {
    do
        run++;
    while (run < paths->run_count && paths->holes && paths->holes[run]);
    return run;
}

static void emit_polygons(emitter *json, const locus_paths *paths) {
    if (next_polygon(paths, 0) == paths->run_count) {
        emit_string(json, "type", "Polygon");
        emit_runs(json, "coordinates", paths, 0, paths->run_count);
        return;
    }
    emit_string(json, "type", "MultiPolygon");
    emit_array(json, "coordinates");
    for (size_t run = 0; run < paths->run_count; run = next_polygon(paths, run))
        emit_runs(json, NULL, paths, run, next_polygon(paths, run));
    emit_array_end(json);
}

static void emit_members(emitter *json, const locus_region *region) {
    const locus_paths *paths = &region->paths;
    if (region->kind == LOCUS_REGION_DISC) {
        emit_position(json, "center", region->center);
        emit_number(json, "radius", region->radius);
    } else if (region->kind == LOCUS_REGION_POLYGONS) {
        emit_polygons(json, paths);
    } else if (region->kind == LOCUS_REGION_LINES && paths->run_count > 1) {
        emit_string(json, "type", "MultiLineString");
        emit_runs(json, "coordinates", paths, 0, paths->run_count);
    } else {
        emit_string(json, "type", region->kind == LOCUS_REGION_LINES ? "LineString" : "MultiPoint");
        emit_run(json, "coordinates", paths, 0, region->vertex_count);
    }
}

void region_emit(emitter *json, const char *key, const locus_region *region) {
    if (!region) {
        emit_null(json, key);
    } else if (region->kind == LOCUS_REGION_BOX) {
        emit_box(json, key, region->box);
    } else {
        emit_object(json, key);
        emit_members(json, region);
        emit_object_end(json);
    }
}
