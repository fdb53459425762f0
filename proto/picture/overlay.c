#include "proto/picture/overlay.h"

#include "core/base/runtime.h"
#include "core/geometry/domain.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <pthread.h>
#include <time.h>

typedef ARRAY(GEOSGeometry *) geometries;

/* Takes the geometry, which is NULL if making it failed. */
static bool keep(GEOSContextHandle_t geos, geometries *list, GEOSGeometry *made) {
    if (made && ARRAY_PUSH(list, made))
        return true;
    GEOSGeom_destroy_r(geos, made);
    return false;
}

static void destroy_all(GEOSContextHandle_t geos, geometries *list) {
    for (size_t i = 0; i < list->count; i++)
        GEOSGeom_destroy_r(geos, list->items[i]);
    free((void *)list->items);
}

static GEOSCoordSequence *make_sequence(GEOSContextHandle_t geos, path_run run) {
    return GEOSCoordSeq_copyFromBuffer_r(geos, &run.points->x, run.count, false, false);
}

static GEOSGeometry *make_line(GEOSContextHandle_t geos, const locus_paths *paths, size_t run) {
    GEOSCoordSequence *sequence = make_sequence(geos, paths_run(paths, run));
    return sequence ? GEOSGeom_createLineString_r(geos, sequence) : NULL;
}

static GEOSGeometry *make_ring(GEOSContextHandle_t geos, path_run ring) {
    GEOSCoordSequence *sequence = make_sequence(geos, ring);
    return sequence ? GEOSGeom_createLinearRing_r(geos, sequence) : NULL;
}

static GEOSGeometry *make_polygon(GEOSContextHandle_t geos, const locus_paths *paths,
                                  size_t shell) {
    geometries rings = {0};
    bool made = true;
    for (size_t ring = shell, end = paths_polygon_end(paths, shell); ring < end && made; ring++)
        made = keep(geos, &rings, make_ring(geos, paths_run(paths, ring)));
    GEOSGeometry *polygon = NULL;
    if (made && rings.count) {
        polygon = GEOSGeom_createPolygon_r(geos, rings.items[0], rings.items + 1, rings.count - 1);
        rings.count = 0;
    }
    destroy_all(geos, &rings);
    return polygon;
}

/* A decimal grid finer than a tie. Without one, GEOS can leave crossings of lines unnoticed. */
static double grid_for(const locus_paths *paths, size_t first) {
    double largest = 0;
    for (const locus_point *p = paths_run(paths, first).points;
         p < paths->points + paths->ends[paths->run_count - 1]; p++)
        largest = greater(largest, greater(fabs(p->x), fabs(p->y)));
    return pow(10, floor(log10(3e-14 * largest)));
}

/* Of the rings as lines, or of their polygons. */
static GEOSGeometry *make_union(GEOSContextHandle_t geos, const locus_paths *paths, size_t first,
                                bool as_lines) {
    geometries parts = {0};
    bool made = true;
    for (size_t run = first; run < paths->run_count && made; run++)
        if (as_lines || !paths->holes[run])
            made = keep(geos, &parts, (as_lines ? make_line : make_polygon)(geos, paths, run));
    GEOSGeometry *whole = NULL;
    if (made) {
        whole = GEOSGeom_createCollection_r(
            geos, as_lines ? GEOS_MULTILINESTRING : GEOS_MULTIPOLYGON, parts.items, parts.count);
        parts.count = 0;
    }
    destroy_all(geos, &parts);
    GEOSGeometry *united = whole ? GEOSUnaryUnionPrec_r(geos, whole, grid_for(paths, first)) : NULL;
    GEOSGeom_destroy_r(geos, whole);
    return united;
}

static bool copy_ring(GEOSContextHandle_t geos, const GEOSGeometry *ring, bool is_hole,
                      polygons *all) {
    const GEOSCoordSequence *sequence = ring ? GEOSGeom_getCoordSeq_r(geos, ring) : NULL;
    unsigned count;
    char counterclockwise;
    if (!sequence || !GEOSCoordSeq_getSize_r(geos, sequence, &count) ||
        !GEOSCoordSeq_isCCW_r(geos, sequence, &counterclockwise))
        return false;
    for (unsigned i = 0; i < count; i++) {
        locus_point p;
        GEOSCoordSeq_getXY_r(geos, sequence, is_hole == counterclockwise ? count - 1 - i : i, &p.x,
                             &p.y);
        if (!figure_add(&all->rings, p))
            return false;
    }
    return figure_end_run(&all->rings) && ARRAY_PUSH(&all->holes, is_hole);
}

static bool copy_polygon(GEOSContextHandle_t geos, const GEOSGeometry *polygon, polygons *all) {
    bool copied = copy_ring(geos, GEOSGetExteriorRing_r(geos, polygon), false, all);
    for (int i = 0; copied && i < GEOSGetNumInteriorRings_r(geos, polygon); i++)
        copied = copy_ring(geos, GEOSGetInteriorRingN_r(geos, polygon, i), true, all);
    return copied;
}

static bool copy_if_within(GEOSContextHandle_t geos, const GEOSGeometry *face, const domain *wound,
                           polygons *all) {
    GEOSGeometry *inside = GEOSPointOnSurface_r(geos, face);
    locus_point p;
    bool found = inside && GEOSGeomGetX_r(geos, inside, &p.x) == 1 &&
                 GEOSGeomGetY_r(geos, inside, &p.y) == 1;
    GEOSGeom_destroy_r(geos, inside);
    return found && (!domain_surrounds(wound, p) || copy_polygon(geos, face, all));
}

/* Takes the geometry, which may be NULL, and keeps those of its polygons that are `within`, if that
 * is given. */
static bool replace_by(GEOSContextHandle_t geos, GEOSGeometry *whole, const domain *within,
                       polygons *all, size_t first) {
    bool copied = whole;
    all->holes.count = all->rings.ends.count = first;
    all->rings.points.count = first ? all->rings.ends.items[first - 1] : 0;
    for (int i = 0; copied && i < GEOSGetNumGeometries_r(geos, whole); i++) {
        const GEOSGeometry *part = GEOSGetGeometryN_r(geos, whole, i);
        if (GEOSGeomTypeId_r(geos, part) == GEOS_POLYGON && !GEOSisEmpty_r(geos, part))
            copied =
                within ? copy_if_within(geos, part, within, all) : copy_polygon(geos, part, all);
    }
    GEOSGeom_destroy_r(geos, whole);
    return copied;
}

static bool fill(GEOSContextHandle_t geos, polygons *all, size_t first) {
    locus_paths paths = polygons_paths(all);
    domain *wound = domain_new_wound(&paths, first, paths.run_count);
    GEOSGeometry *edges = wound ? make_union(geos, &paths, first, true) : NULL;
    GEOSGeometry *faces = edges ? GEOSPolygonize_r(geos, (const GEOSGeometry *[]){edges}, 1) : NULL;
    GEOSGeom_destroy_r(geos, edges);
    bool filled = replace_by(geos, faces, wound, all, first);
    domain_free(wound);
    return filled;
}

/* Making a context throws a C++ exception if memory runs out, so the only one is made at start-up.
 * Threads take turns with it, which they should anyway: contexts share an unguarded counter. */
static GEOSContextHandle_t shared_geos;
static pthread_mutex_t shared_geos_lock = PTHREAD_MUTEX_INITIALIZER;

__attribute__((constructor)) static void make_context(void) {
    shared_geos = GEOS_init_r();
}

static bool wait_for_turn(const locus_runtime *runtime) {
    while (pthread_mutex_trylock(&shared_geos_lock)) {
        if (runtime_stopped(runtime))
            return false;
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    return true;
}

bool overlay_fill(polygons *all, size_t first, const locus_runtime *runtime) {
    if (!wait_for_turn(runtime))
        return false;
    bool filled = fill(shared_geos, all, first);
    pthread_mutex_unlock(&shared_geos_lock);
    return filled;
}

bool overlay_unite(polygons *all, size_t first, const locus_runtime *runtime) {
    if (!wait_for_turn(runtime))
        return false;
    locus_paths paths = polygons_paths(all);
    bool united =
        replace_by(shared_geos, make_union(shared_geos, &paths, first, false), NULL, all, first);
    pthread_mutex_unlock(&shared_geos_lock);
    return united;
}
