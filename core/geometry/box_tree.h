/* A fixed set of boxes, indexed for finding those that meet another. */
#ifndef CORE_GEOMETRY_BOX_TREE_H
#define CORE_GEOMETRY_BOX_TREE_H

#include "core/geometry/shapes.h"

typedef struct {
    locus_box box;
    size_t index;
} box_entry;

/* Empty when zeroed. Node 1 spans all entries, and nodes 2n and 2n + 1 the halves of node n. */
typedef struct {
    box_entry *entries;
    locus_box *nodes;
    size_t count;
} box_tree;

/* Indexes box_of(context, i) for every i below `count`, in O(n log n). False without memory. */
bool box_tree_build(box_tree *tree, size_t count, locus_box (*box_of)(const void *, size_t),
                    const void *context);
void box_tree_free(box_tree *tree);
locus_box box_tree_bounds(const box_tree *tree);

/* Visits the entries within `reach` (in l2) of the box; false as soon as `visit` is. */
bool box_tree_visit(const box_tree *tree, locus_box box, double reach,
                    bool (*visit)(void *context, size_t index), void *context);

#endif
