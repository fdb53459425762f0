#include "proto/contents.h"

#include "core/data/layer_fields.h"
#include "core/geometry/frame.h"
#include "core/geometry/region.h"
#include "proto/files/point.h"
#include "proto/region.h"

static const char *const metric_names[] = {
    [LOCUS_L2] = "l2", [LOCUS_L1] = "l1", [LOCUS_LINF] = "linf", NULL};
static const char *const space_names[] = {
    [LOCUS_PLANE] = "plane", [LOCUS_LON_LAT] = "lon_lat", [LOCUS_WEB_MERCATOR] = "web_mercator"};

contents contents_share(const contents *shared) {
    if (shared->region)
        locus_region_retain(shared->region);
    for (locus_layer_kind kind = LOCUS_USERS; kind <= LOCUS_FACILITIES; kind++)
        if (shared->layers[kind])
            locus_layer_retain(shared->layers[kind]);
    return *shared;
}

void contents_release(contents *released) {
    locus_region_release(released->region);
    locus_layer_release(released->layers[LOCUS_USERS]);
    locus_layer_release(released->layers[LOCUS_FACILITIES]);
    *released = (contents){0};
}

locus_dataset contents_view(const contents *data, locus_cache *cache) {
    return (locus_dataset){.metric = data->metric,
                           .space = data->system.space,
                           .users = data->layers[LOCUS_USERS],
                           .facilities = data->layers[LOCUS_FACILITIES],
                           .region = data->region,
                           .cache = cache};
}

static bool has_points(const contents *data) {
    return locus_layer_count(data->layers[LOCUS_USERS]) ||
           locus_layer_count(data->layers[LOCUS_FACILITIES]);
}

static bool read_metric(contents *data, const json_t *value, fault *fault) {
    size_t metric = LOCUS_L2;
    if (!json_is_null(value) && !value_choice(value, "metric", metric_names, &metric, fault))
        return false;
    data->metric = (locus_metric)metric;
    return true;
}

static bool read_system(contents *data, const json_t *value, fault *fault) {
    crs system = {0};
    const char *name;
    if (!json_is_null(value) &&
        !(value_string(value, "crs", &name, fault) && crs_parse(name, "crs", &system, fault)))
        return false;
    if (has_points(data) && data->system.space == LOCUS_LON_LAT && system.code &&
        system.space != LOCUS_LON_LAT)
        return fault_set(fault, FAULT_INVALID_CRS, "crs",
                         "the points are in degrees, and setting crs does not convert them; "
                         "upload them to a dataset that has the new crs");
    data->system = system;
    return true;
}

static bool read_region(contents *data, const json_t *value, const request_limits *limits,
                        fault *fault) {
    locus_region_release(data->region);
    data->region = NULL;
    return json_is_null(value) || region_from_json(value, "region", limits, &data->region, fault);
}

static bool read_layer(contents *data, locus_layer_kind kind, const json_t *object,
                       const request_limits *limits, fault *fault) {
    const json_t *value = json_object_get(object, layer_kind_name(kind));
    if (!value)
        return true;
    locus_layer_release(data->layers[kind]);
    data->layers[kind] = NULL;
    return json_is_null(value) || layer_from_json(value, kind, limits, &data->layers[kind], fault);
}

bool contents_read_json(contents *data, const json_t *object, bool with_layers,
                        const request_limits *limits, fault *fault) {
    static const char *const members[] = {"users", "facilities", "metric", "crs", "region", NULL};
    const json_t *metric = json_object_get(object, "metric");
    const json_t *system = json_object_get(object, "crs");
    const json_t *region = json_object_get(object, "region");
    return value_object(object, NULL, members + (with_layers ? 0 : 2), fault) &&
           (!metric || read_metric(data, metric, fault)) &&
           (!system || read_system(data, system, fault)) &&
           (!region || read_region(data, region, limits, fault)) &&
           read_layer(data, LOCUS_USERS, object, limits, fault) &&
           read_layer(data, LOCUS_FACILITIES, object, limits, fault) && contents_check(data, fault);
}

static bool check_region(const contents *data, fault *fault) {
    locus_box box = data->region->box;
    if (data->system.space == LOCUS_PLANE && box.x0 > box.x1)
        return fault_set(fault, FAULT_INVALID_REGION, "region",
                         "a box is [x0, y0, x1, y1], and only on the globe may x0 be above x1");
    return crs_check_box(&data->system, box, "region", fault);
}

bool contents_check(const contents *data, fault *fault) {
    return crs_check_layer(&data->system, data->layers[LOCUS_USERS], fault) &&
           crs_check_layer(&data->system, data->layers[LOCUS_FACILITIES], fault) &&
           (!data->region || check_region(data, fault));
}

void contents_emit_summary(emitter *json, const contents *data) {
    locus_dataset view = contents_view(data, NULL);
    emit_string(json, "metric", metric_names[data->metric]);
    crs_emit(json, "crs", &data->system);
    emit_string(json, "space", space_names[data->system.space]);
    if (data->system.unit[0])
        emit_string(json, "unit", data->system.unit);
    region_emit(json, "region", data->region);
    if (has_points(data))
        emit_box(json, "bbox", frame_data_box(&view));
    else
        emit_null(json, "bbox");
    emit_object(json, "counts");
    for (locus_layer_kind kind = LOCUS_USERS; kind <= LOCUS_FACILITIES; kind++)
        emit_integer(json, layer_kind_name(kind), locus_layer_count(data->layers[kind]));
    emit_object_end(json);
}
