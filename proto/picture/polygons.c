/* Rings are taken in clusters whose boxes overlap. Each hole goes to the smallest shell round it,
 * and the sweep that checks regions then checks the cluster. (GEOS's check would cost the number of
 * holes times the length of their shell.) Where chords of arcs that nearly touch have crossed, or
 * rings meet at a point, which ring is which means nothing, and winding numbers decide. */
#include "proto/picture/polygons.h"

#include "core/base/error.h"
#include "core/base/runtime.h"
#include "core/geometry/box_tree.h"
#include "core/geometry/domain.h"
#include "core/geometry/region_sweep.h"
#include "proto/picture/overlay.h"

#define NO_RING SIZE_MAX

typedef struct {
    double area;
    locus_box box;
    bool clustered, placed;
    size_t next_hole; /* a shell's first hole, or the one after this hole */
    domain *inside;   /* of a shell, once a hole has asked */
} ring_facts;

typedef enum { GOING, NO_MEMORY, FLAWED, BEYOND_MENDING } assembly_state;

typedef struct {
    locus_paths rings;
    const locus_runtime *runtime;
    bool may_mend;
    ring_facts *facts;
    box_tree tree; /* of the rings */
    ARRAY(size_t) cluster;
    size_t hole, shell; /* the hole in hand, and the smallest shell found round it */
    assembly_state state;
} assembly;

static bool is_going(const assembly *work) {
    return work->state == GOING && !runtime_stopped(work->runtime);
}

static locus_box ring_box(const void *context, size_t index) {
    return ((const ring_facts *)context)[index].box;
}

static bool join_cluster(void *context, size_t ring) {
    assembly *work = context;
    if (!work->facts[ring].clustered && !ARRAY_PUSH(&work->cluster, ring))
        work->state = NO_MEMORY;
    work->facts[ring].clustered = true;
    return true;
}

static bool try_shell(void *context, size_t index) {
    assembly *work = context;
    ring_facts *shell = &work->facts[index];
    if (shell->area < -work->facts[work->hole].area ||
        (work->shell != NO_RING && shell->area >= work->facts[work->shell].area))
        return true;
    if (!shell->inside)
        shell->inside = domain_new_wound(&work->rings, index, index + 1);
    if (!shell->inside)
        work->state = NO_MEMORY;
    else if (domain_surrounds(shell->inside, paths_run(&work->rings, work->hole).points[0]))
        work->shell = index;
    return work->state == GOING;
}

static void find_shell(assembly *work, size_t hole) {
    work->hole = hole;
    work->shell = NO_RING;
    box_tree_visit(&work->tree, box_around(box_center(work->facts[hole].box), 0), 0, try_shell,
                   work);
    if (work->shell == NO_RING)
        return;
    work->facts[hole].placed = true;
    work->facts[hole].next_hole = work->facts[work->shell].next_hole;
    work->facts[work->shell].next_hole = hole;
}

static void gather_cluster(assembly *work, size_t seed) {
    work->cluster.count = 0;
    join_cluster(work, seed);
    for (size_t i = 0; i < work->cluster.count && is_going(work); i++) {
        size_t ring = work->cluster.items[i];
        box_tree_visit(&work->tree, work->facts[ring].box, 0, join_cluster, work);
        if (work->facts[ring].area < 0)
            find_shell(work, ring);
    }
    for (size_t i = 0; i < work->cluster.count; i++)
        domain_free(work->facts[work->cluster.items[i]].inside);
}

static bool add_ring(polygons *all, path_run ring, bool is_hole) {
    for (size_t i = 0; i <= ring.count; i++)
        if (!figure_add(&all->rings, ring.points[i < ring.count ? i : 0]))
            return false;
    return figure_end_run(&all->rings) && ARRAY_PUSH(&all->holes, is_hole);
}

/* False if some ring is neither a shell nor a hole in one. */
static bool add_cluster(assembly *work, polygons *all) {
    bool tidy = true;
    for (size_t i = 0; i < work->cluster.count; i++) {
        size_t shell = work->cluster.items[i];
        if (work->facts[shell].placed)
            continue;
        tidy &= work->facts[shell].area > 0;
        for (size_t ring = shell; ring != NO_RING && work->state == GOING;
             ring = work->facts[ring].next_hole)
            if (paths_run(&work->rings, ring).count > 2 &&
                !add_ring(all, paths_run(&work->rings, ring), ring != shell))
                work->state = NO_MEMORY;
    }
    return tidy;
}

static polygon_flaw flaw_in(assembly *work, const locus_paths *paths, size_t first, size_t end) {
    polygon_flaw flaw =
        first < end ? region_sweep(paths, first, end, work->runtime) : (polygon_flaw){0};
    work->state = flaw.kind == FLAW_NO_MEMORY ? NO_MEMORY : work->state;
    return flaw;
}

/* Separate polygons may touch, but rings of one polygon that do may cut it in two. */
static bool is_valid_from(assembly *work, const polygons *all, size_t first) {
    locus_paths paths = polygons_paths(all);
    polygon_flaw flaw = flaw_in(work, &paths, first, paths.run_count);
    for (size_t shell = first, end; !flaw.kind && flaw.touches && shell < paths.run_count;
         shell = end) {
        end = paths_polygon_end(&paths, shell);
        polygon_flaw own = flaw_in(work, &paths, shell, end);
        if (own.kind || own.touches)
            return false;
    }
    return !flaw.kind;
}

static void mend_from(assembly *work, polygons *all, size_t first) {
    if (!work->may_mend)
        work->state = FLAWED;
    else if (first < all->holes.count && !overlay_fill(all, first, work->runtime))
        work->state = BEYOND_MENDING;
    locus_paths paths = polygons_paths(all);
    if (is_going(work) && flaw_in(work, &paths, first, paths.run_count).kind && is_going(work) &&
        !overlay_unite(all, first, work->runtime))
        work->state = BEYOND_MENDING;
}

static void assemble(assembly *work, polygons *all) {
    size_t count = work->rings.run_count;
    for (size_t i = 0; i < count; i++) {
        path_run ring = paths_run(&work->rings, i);
        work->facts[i] = (ring_facts){ring_area(ring), BOX_EMPTY, .next_hole = NO_RING};
        for (size_t j = 0; j < ring.count; j++)
            work->facts[i].box = box_with(work->facts[i].box, ring.points[j]);
    }
    work->state = box_tree_build(&work->tree, count, ring_box, work->facts) ? GOING : NO_MEMORY;
    for (size_t seed = 0; seed < count && is_going(work); seed++) {
        if (work->facts[seed].clustered)
            continue;
        size_t first = all->holes.count;
        gather_cluster(work, seed);
        bool tidy = add_cluster(work, all);
        if (is_going(work) && !(tidy && is_valid_from(work, all, first)) && is_going(work))
            mend_from(work, all, first);
    }
    box_tree_free(&work->tree);
    free(work->cluster.items);
}

bool polygons_from_rings(const figure *rings, bool may_mend, const locus_runtime *runtime,
                         polygons *result, fault *fault) {
    *result = (polygons){0};
    assembly work = {figure_paths(rings), runtime, may_mend,
                     .facts = array_new(rings->ends.count, sizeof(ring_facts))};
    if (!work.facts)
        return fault_no_memory(fault);
    assemble(&work, result);
    free(work.facts);
    if (work.state == FLAWED)
        polygons_free(result);
    if (work.state == NO_MEMORY)
        return fault_no_memory(fault);
    if (!runtime_stopped(runtime))
        return work.state != BEYOND_MENDING ||
               fault_set(fault, FAULT_INTERNAL, NULL,
                         "the polygons could not be put together, perhaps for lack of memory; try "
                         "another tolerance, or a smaller region");
    locus_error error;
    error_stopped(&error);
    return fault_from(fault, &error);
}

void polygons_free(polygons *all) {
    figure_free(&all->rings);
    free(all->holes.items);
    *all = (polygons){0};
}
