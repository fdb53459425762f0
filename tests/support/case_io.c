/* Handing a case to the library, or to a person. */
#include "tests/support/cases.h"

#include <stdio.h>
#include <stdlib.h>

static void require(locus_code code, const locus_error *error) {
    if (code == LOCUS_OK)
        return;
    fprintf(stderr, "a test case was refused: %s\n", error->message);
    abort();
}

static locus_layer *open_layer(locus_layer_kind kind, const locus_record *records, size_t count) {
    locus_layer *layer = locus_layer_new(kind);
    if (!layer)
        abort();
    locus_error error;
    for (size_t i = 0; i < count; i++)
        require(locus_layer_put(layer, &records[i], NULL, &error), &error);
    return layer;
}

static locus_region *open_region(const case_region *drawn) {
    locus_region *region = NULL;
    locus_error error;
    locus_paths paths = {drawn->points, drawn->ends, drawn->holes, drawn->run_count};
    if (drawn->kind == CASE_BOX)
        require(locus_region_box(drawn->box, &region, &error), &error);
    else if (drawn->kind == CASE_DISC)
        require(locus_region_disc(drawn->center, drawn->radius, &region, &error), &error);
    else if (drawn->kind == CASE_LINE)
        require(locus_region_paths(LOCUS_REGION_LINES, paths, &region, &error), &error);
    else if (drawn->kind == CASE_LOTS)
        require(locus_region_paths(LOCUS_REGION_POINTS, paths, &region, &error), &error);
    else if (drawn->kind != CASE_NO_REGION)
        require(locus_region_paths(LOCUS_REGION_POLYGONS, paths, &region, &error), &error);
    return region;
}

locus_dataset case_open(const small_case *made) {
    return (locus_dataset){
        .metric = made->metric,
        .space = made->space,
        .users = open_layer(LOCUS_USERS, made->users, made->user_count),
        .facilities = open_layer(LOCUS_FACILITIES, made->facilities, made->facility_count),
        .region = open_region(&made->region),
    };
}

void case_close(locus_dataset *dataset) {
    locus_layer_release((locus_layer *)dataset->users);
    locus_layer_release((locus_layer *)dataset->facilities);
    locus_region_release((locus_region *)dataset->region);
    *dataset = (locus_dataset){0};
}

static void print_number(const char *name, double number) {
    if (!isnan(number))
        fprintf(stderr, ",\"%s\":%.15g", name, number);
}

static void print_layer(const char *name, const locus_record *records, size_t count) {
    static const char *const fields[LOCUS_FIELD_COUNT] = {
        "x",       "y",           "weight",        "reach",
        "reach_y", "own",         "pull_radius",   "pull_radius_y",
        "profit",  "push_radius", "push_radius_y", "cost"};
    fprintf(stderr, ",\"%s\":[", name);
    for (size_t i = 0; i < count; i++) {
        fprintf(stderr, "%s{\"id\":\"%zu\"", i ? "," : "", i);
        for (int field = 0; field < LOCUS_FIELD_COUNT; field++) {
            if (field != LOCUS_OWN)
                print_number(fields[field], records[i].field[field]);
        }
        fputs(records[i].field[LOCUS_OWN] == 1 ? ",\"own\":true}" : "}", stderr);
    }
    fputs("]", stderr);
}

static void print_run(const case_region *region, size_t run) {
    size_t first = run ? region->ends[run - 1] : 0;
    for (size_t i = first; i < region->ends[run]; i++)
        fprintf(stderr, "%s[%.15g,%.15g]", i > first ? "," : "[", region->points[i].x,
                region->points[i].y);
    fputs("]", stderr);
}

static void print_region(const case_region *region) {
    if (region->kind == CASE_BOX) {
        fprintf(stderr, ",\"region\":[%.15g,%.15g,%.15g,%.15g]", region->box.x0, region->box.y0,
                region->box.x1, region->box.y1);
    } else if (region->kind == CASE_DISC) {
        fprintf(stderr, ",\"region\":{\"center\":[%.15g,%.15g],\"radius\":%.15g}", region->center.x,
                region->center.y, region->radius);
    } else if (region->kind & (CASE_LINE | CASE_LOTS)) {
        fprintf(stderr, ",\"region\":{\"type\":\"%s\",\"coordinates\":",
                region->kind == CASE_LINE ? "LineString" : "MultiPoint");
        print_run(region, 0);
        fputs("}", stderr);
    } else if (region->kind != CASE_NO_REGION) {
        fputs(",\"region\":{\"type\":\"MultiPolygon\",\"coordinates\":[[", stderr);
        for (size_t run = 0; run < region->run_count; run++) {
            if (run)
                fputs(region->holes[run] ? "," : "],[", stderr);
            print_run(region, run);
        }
        fputs("]]}", stderr);
    }
}

void case_print(const small_case *made) {
    static const char *const metrics[] = {"l2", "l1", "linf"};
    const locus_query *query = &made->query;
    fprintf(stderr, "{\"problem\":\"%s\",\"k\":%u", query->problem, query->k);
    print_number("radius", query->radius);
    print_number("width", query->width);
    print_number("height", query->height);
    print_number("at_least", query->at_least);
    fputs(query->ties_new ? ",\"ties\":\"new\"" : "", stderr);
    fputs(query->weighted_distance ? ",\"weighted_distance\":true" : "", stderr);
    print_region(&made->region);
    fprintf(stderr, ",\"dataset\":{\"metric\":\"%s\"", metrics[made->metric]);
    fputs(made->space == LOCUS_LON_LAT ? ",\"crs\":\"EPSG:4326\"" : "", stderr);
    print_layer("users", made->users, made->user_count);
    print_layer("facilities", made->facilities, made->facility_count);
    fputs("}}\n", stderr);
}
