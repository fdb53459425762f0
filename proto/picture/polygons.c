/* Chords of two arcs that nearly touch can cross, so GEOS checks the polygons and mends them. It
 * cannot be interrupted, and so gets one polygon at a time wherever that will do. */
#include "proto/picture/polygons.h"

#include "core/base/error.h"
#include "core/base/runtime.h"
#include "core/geometry/box_tree.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#define NO_RING SIZE_MAX

typedef struct {
    double area;
    locus_box box;
    size_t next_hole; /* a shell's first hole, or the one after this hole */
    GEOSGeometry *filled;
    const GEOSPreparedGeometry *prepared; /* of `filled`, once a hole has asked */
} ring_facts;

typedef ARRAY(GEOSGeometry *) geometries;

typedef struct {
    GEOSContextHandle_t geos;
    const figure *rings;
    const locus_runtime *runtime;
    ring_facts *facts;
    size_t hole, shell; /* the hole in hand, and the smallest shell found round it */
    geometries parts;
    bool failed, flawed;
} assembly;

static bool is_going(const assembly *work) {
    return !work->failed && !work->flawed && !runtime_stopped(work->runtime);
}

static GEOSGeometry *make_ring(const assembly *work, size_t index) {
    path_run ring = figure_run(work->rings, index);
    GEOSCoordSequence *sequence = GEOSCoordSeq_create_r(work->geos, ring.count + 1, 2);
    for (size_t i = 0; sequence && i <= ring.count; i++)
        GEOSCoordSeq_setXY_r(work->geos, sequence, i, ring.points[i % ring.count].x,
                             ring.points[i % ring.count].y);
    return sequence ? GEOSGeom_createLinearRing_r(work->geos, sequence) : NULL;
}

static bool shell_holds(assembly *work, size_t index, locus_point p) {
    ring_facts *shell = &work->facts[index];
    if (!shell->filled) {
        GEOSGeometry *ring = make_ring(work, index);
        shell->filled = ring ? GEOSGeom_createPolygon_r(work->geos, ring, NULL, 0) : NULL;
        shell->prepared = shell->filled ? GEOSPrepare_r(work->geos, shell->filled) : NULL;
    }
    GEOSGeometry *point = GEOSGeom_createPointFromXY_r(work->geos, p.x, p.y);
    int answer =
        point && shell->prepared ? GEOSPreparedIntersects_r(work->geos, shell->prepared, point) : 2;
    GEOSGeom_destroy_r(work->geos, point);
    work->failed |= answer == 2;
    return answer == 1;
}

/* Most of three vertices decide, as one may lie across a chord. */
static bool try_shell(void *context, size_t index) {
    assembly *work = context;
    double area = work->facts[index].area;
    if (area < -work->facts[work->hole].area ||
        (work->shell != NO_RING && area >= work->facts[work->shell].area))
        return true;
    path_run hole = figure_run(work->rings, work->hole);
    int held = 0;
    for (size_t third = 0; third < 3; third++)
        held += shell_holds(work, index, hole.points[hole.count * third / 3]);
    work->shell = held >= 2 ? index : work->shell;
    return !work->failed;
}

static locus_box ring_box(const void *context, size_t index) {
    return ((const ring_facts *)context)[index].box;
}

static void match_holes(assembly *work) {
    size_t count = work->rings->ends.count;
    for (size_t i = 0; i < count; i++) {
        path_run ring = figure_run(work->rings, i);
        work->facts[i] = (ring_facts){ring_area(ring), BOX_EMPTY, NO_RING, NULL, NULL};
        for (size_t j = 0; j < ring.count; j++)
            work->facts[i].box = box_with(work->facts[i].box, ring.points[j]);
    }
    box_tree tree;
    work->failed = !box_tree_build(&tree, count, ring_box, work->facts);
    for (work->hole = 0; work->hole < count && is_going(work); work->hole++) {
        ring_facts *hole = &work->facts[work->hole];
        work->shell = NO_RING;
        if (hole->area < 0)
            box_tree_visit(&tree, box_around(box_center(hole->box), 0), 0, try_shell, work);
        if (work->shell != NO_RING) {
            hole->next_hole = work->facts[work->shell].next_hole;
            work->facts[work->shell].next_hole = work->hole;
        }
    }
    box_tree_free(&tree);
}

static void destroy_all(const assembly *work, geometries *list) {
    for (size_t i = 0; i < list->count; i++)
        GEOSGeom_destroy_r(work->geos, list->items[i]);
    free((void *)list->items);
}

/* Takes the geometry, which is NULL if making it failed. */
static void keep(assembly *work, geometries *list, GEOSGeometry *made) {
    if (made && ARRAY_PUSH(list, made))
        return;
    GEOSGeom_destroy_r(work->geos, made);
    work->failed = true;
}

static GEOSGeometry *make_polygon(assembly *work, size_t shell) {
    geometries rings = {0};
    for (size_t ring = shell; ring != NO_RING; ring = work->facts[ring].next_hole)
        keep(work, &rings, make_ring(work, ring));
    GEOSGeometry *polygon = NULL;
    if (!work->failed && rings.count) {
        polygon =
            GEOSGeom_createPolygon_r(work->geos, rings.items[0], rings.items + 1, rings.count - 1);
        rings.count = 0;
    }
    destroy_all(work, &rings);
    return polygon;
}

static void keep_mended(assembly *work, const GEOSGeometry *polygon) {
    GEOSContextHandle_t geos = work->geos;
    GEOSMakeValidParams *how = GEOSMakeValidParams_create_r(geos);
    GEOSGeometry *mended = NULL;
    if (how && GEOSMakeValidParams_setMethod_r(geos, how, GEOS_MAKE_VALID_STRUCTURE) &&
        GEOSMakeValidParams_setKeepCollapsed_r(geos, how, false))
        mended = GEOSMakeValidWithParams_r(geos, polygon, how);
    work->failed |= !mended;
    for (int i = 0; mended && i < GEOSGetNumGeometries_r(geos, mended); i++)
        keep(work, &work->parts, GEOSGeom_clone_r(geos, GEOSGetGeometryN_r(geos, mended, i)));
    GEOSGeom_destroy_r(geos, mended);
    GEOSMakeValidParams_destroy_r(geos, how);
}

static void make_parts(assembly *work, bool may_mend) {
    for (size_t shell = 0; shell < work->rings->ends.count && is_going(work); shell++) {
        work->flawed = work->facts[shell].area == 0 && !may_mend;
        if (work->facts[shell].area <= 0)
            continue;
        GEOSGeometry *polygon = make_polygon(work, shell);
        if (!polygon || GEOSisValid_r(work->geos, polygon) == 1) {
            keep(work, &work->parts, polygon);
            continue;
        }
        if (may_mend)
            keep_mended(work, polygon);
        work->flawed = !may_mend;
        GEOSGeom_destroy_r(work->geos, polygon);
    }
}

static GEOSGeometry *make_whole(assembly *work, bool may_mend) {
    GEOSGeometry *whole = GEOSGeom_createCollection_r(work->geos, GEOS_MULTIPOLYGON,
                                                      work->parts.items, work->parts.count);
    bool several = work->parts.count > 1;
    work->parts.count = 0;
    if (whole && several && GEOSisValid_r(work->geos, whole) != 1) {
        GEOSGeometry *merged = may_mend ? GEOSUnaryUnion_r(work->geos, whole) : NULL;
        GEOSGeom_destroy_r(work->geos, whole);
        work->flawed = !may_mend;
        whole = merged;
    }
    work->failed |= !whole && !work->flawed;
    return whole;
}

static bool copy_ring(GEOSContextHandle_t geos, const GEOSGeometry *ring, bool is_shell,
                      figure *rings) {
    const GEOSCoordSequence *sequence = ring ? GEOSGeom_getCoordSeq_r(geos, ring) : NULL;
    unsigned count;
    char counterclockwise;
    if (!sequence || !GEOSCoordSeq_getSize_r(geos, sequence, &count) ||
        !GEOSCoordSeq_isCCW_r(geos, sequence, &counterclockwise))
        return false;
    for (unsigned i = 0; i + 1 < count; i++) {
        locus_point p;
        GEOSCoordSeq_getXY_r(geos, sequence, is_shell == counterclockwise ? i : count - 1 - i, &p.x,
                             &p.y);
        if (!figure_add(rings, p))
            return false;
    }
    return figure_end_run(rings);
}

static bool copy_polygons(GEOSContextHandle_t geos, const GEOSGeometry *whole, polygons *result) {
    for (int i = 0; i < GEOSGetNumGeometries_r(geos, whole); i++) {
        const GEOSGeometry *polygon = GEOSGetGeometryN_r(geos, whole, i);
        if (GEOSGeomTypeId_r(geos, polygon) != GEOS_POLYGON || GEOSisEmpty_r(geos, polygon))
            continue;
        bool copied = copy_ring(geos, GEOSGetExteriorRing_r(geos, polygon), true, &result->rings);
        for (int j = 0; copied && j < GEOSGetNumInteriorRings_r(geos, polygon); j++)
            copied =
                copy_ring(geos, GEOSGetInteriorRingN_r(geos, polygon, j), false, &result->rings);
        if (!copied || !ARRAY_PUSH(&result->ends, result->rings.ends.count))
            return false;
    }
    return true;
}

static void assemble(assembly *work, bool may_mend, polygons *result) {
    match_holes(work);
    make_parts(work, may_mend);
    GEOSGeometry *whole = is_going(work) ? make_whole(work, may_mend) : NULL;
    work->failed |= whole && !copy_polygons(work->geos, whole, result);
    GEOSGeom_destroy_r(work->geos, whole);
    destroy_all(work, &work->parts);
    for (size_t i = 0; i < work->rings->ends.count; i++) {
        GEOSPreparedGeom_destroy_r(work->geos, work->facts[i].prepared);
        GEOSGeom_destroy_r(work->geos, work->facts[i].filled);
    }
}

bool polygons_from_rings(const figure *rings, bool may_mend, const locus_runtime *runtime,
                         polygons *result, fault *fault) {
    *result = (polygons){0};
    if (!rings->ends.count)
        return true;
    assembly work = {GEOS_init_r(), rings, runtime,
                     .facts = array_new(rings->ends.count, sizeof(ring_facts))};
    bool ready = work.geos && work.facts;
    if (ready)
        assemble(&work, may_mend, result);
    free(work.facts);
    if (work.geos)
        GEOS_finish_r(work.geos);
    if (!ready)
        return fault_no_memory(fault);
    if (work.failed)
        return fault_set(
            fault, FAULT_INTERNAL, NULL,
            "the polygons could not be put together; try another tolerance, or a smaller region");
    if (!runtime_stopped(runtime))
        return true;
    locus_error error;
    error_stopped(&error);
    return fault_from(fault, &error);
}

void polygons_free(polygons *made) {
    figure_free(&made->rings);
    free(made->ends.items);
    *made = (polygons){0};
}
