/* A PROJ object serves one thread at a time and takes milliseconds to make, so each conversion
 * borrows one from a small shelf of those that were used last. */
#include "proto/crs_proj.h"

#include "core/geometry/shapes.h"

#include <proj.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { SHELF_SIZE = 8 };

typedef struct {
    uint32_t from, to;
    PJ_CONTEXT *context;
    PJ *operation;
} converter;

static struct {
    pthread_mutex_t lock;
    converter items[SHELF_SIZE]; /* oldest first */
    size_t count;
} shelf = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void keep_quiet(void *data, int level, const char *message) {
    (void)data, (void)level, (void)message;
}

static PJ_CONTEXT *context_new(fault *fault) {
    PJ_CONTEXT *context = proj_context_create();
    if (!context) {
        fault_no_memory(fault);
        return NULL;
    }
    proj_log_func(context, NULL, keep_quiet);
    proj_context_set_enable_network(context, 0);
    if (proj_context_get_database_path(context))
        return context;
    proj_context_destroy(context);
    fault_describe(fault, FAULT_INTERNAL, "crs", "PROJ cannot open its database, proj.db");
    return NULL;
}

/* The horizontal part of a system, or NULL. */
static PJ *look_up(PJ_CONTEXT *context, uint32_t code) {
    char digits[CRS_NAME_MAX];
    snprintf(digits, sizeof digits, "%u", code);
    PJ *whole = proj_create_from_database(context, "EPSG", digits, PJ_CATEGORY_CRS, 0, NULL);
    if (!whole || proj_get_type(whole) != PJ_TYPE_COMPOUND_CRS)
        return whole;
    PJ *horizontal = proj_crs_get_sub_crs(context, whole, 0);
    proj_destroy(whole);
    return horizontal;
}

static bool describe_found(PJ_CONTEXT *context, const PJ *found, crs *system) {
    PJ_TYPE type = proj_get_type(found);
    bool geographic = type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS;
    if (!geographic && type != PJ_TYPE_PROJECTED_CRS)
        return false;
    PJ *axes = proj_crs_get_coordinate_system(context, found);
    double factor = 0;
    const char *unit = NULL;
    bool known = axes && proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &factor, &unit,
                                               NULL, NULL);
    if (known) {
        system->space = geographic ? LOCUS_LON_LAT : LOCUS_PLANE;
        system->metres = geographic ? 1 : factor;
        snprintf(system->unit, sizeof system->unit, "%s", geographic ? "metre" : unit);
    }
    proj_destroy(axes);
    return known && (!geographic || fabs(factor / RADIANS_PER_DEGREE - 1) < 1e-9);
}

bool crs_look_up(crs *system, fault *fault) {
    PJ_CONTEXT *context = context_new(fault);
    if (!context)
        return false;
    PJ *found = look_up(context, system->code);
    bool usable = found && describe_found(context, found, system);
    if (!usable)
        fault_describe(fault, FAULT_INVALID_CRS, "crs", "EPSG:%u is %s", system->code,
                       found ? "neither a map projection nor longitude and latitude in degrees"
                             : "not a known coordinate system");
    proj_destroy(found);
    proj_context_destroy(context);
    return usable;
}

static void converter_free(converter freed) {
    proj_destroy(freed.operation);
    proj_context_destroy(freed.context);
}

static bool converter_make(converter *made, fault *fault) {
    made->context = context_new(fault);
    if (!made->context)
        return false;
    PJ *from = look_up(made->context, made->from), *to = look_up(made->context, made->to);
    PJ *official =
        from && to ? proj_create_crs_to_crs_from_pj(made->context, from, to, NULL, NULL) : NULL;
    made->operation = official ? proj_normalize_for_visualization(made->context, official) : NULL;
    proj_destroy(official);
    proj_destroy(from);
    proj_destroy(to);
    if (made->operation)
        return true;
    converter_free(*made);
    return fault_set(fault, FAULT_INVALID_CRS, "crs", "EPSG:%u cannot be converted to EPSG:%u",
                     made->from, made->to);
}

/* The caller holds the lock. */
static converter shelf_take(size_t place) {
    converter taken = shelf.items[place];
    shelf.count--;
    memmove(shelf.items + place, shelf.items + place + 1, (shelf.count - place) * sizeof taken);
    return taken;
}

static bool converter_borrow(converter *wanted, fault *fault) {
    pthread_mutex_lock(&shelf.lock);
    for (size_t i = shelf.count; !wanted->operation && i--;)
        if (shelf.items[i].from == wanted->from && shelf.items[i].to == wanted->to)
            *wanted = shelf_take(i);
    pthread_mutex_unlock(&shelf.lock);
    return wanted->operation || converter_make(wanted, fault);
}

static void converter_return(converter borrowed) {
    pthread_mutex_lock(&shelf.lock);
    converter oldest = shelf.count == SHELF_SIZE ? shelf_take(0) : (converter){0};
    shelf.items[shelf.count++] = borrowed;
    pthread_mutex_unlock(&shelf.lock);
    if (oldest.operation)
        converter_free(oldest);
}

bool crs_project(uint32_t from, uint32_t to, double *x, double *y, size_t stride, size_t count,
                 fault *fault) {
    converter borrowed = {.from = from, .to = to};
    if (!converter_borrow(&borrowed, fault))
        return false;
    proj_errno_reset(borrowed.operation);
    proj_trans_generic(borrowed.operation, PJ_FWD, x, stride, count, y, stride, count, NULL, 0, 0,
                       NULL, 0, 0);
    converter_return(borrowed);
    return true;
}
