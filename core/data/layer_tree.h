/* A persistent array of leaves: a radix tree whose nodes are counted and copied on writing.
 *
 * A node with one holder belongs to that holder alone; any other is never changed. So sharing a
 * tree is O(1), and changing a leaf copies at most the O(log n) nodes above it. */
#ifndef CORE_DATA_LAYER_TREE_H
#define CORE_DATA_LAYER_TREE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum { TREE_BITS = 4, TREE_FAN = 1 << TREE_BITS };

/* The first member of every leaf. */
typedef struct {
    atomic_size_t holders;
} tree_node;

typedef struct {
    tree_node node;
    tree_node *child[TREE_FAN]; /* NULL where there is nothing */
    max_align_t summary[];
} tree_branch;

typedef struct {
    /* A copy with one holder, or an empty leaf for NULL. NULL without memory. */
    tree_node *(*copy_leaf)(const tree_node *leaf);
    void (*free_leaf)(tree_node *leaf);
    size_t summary_size;
    /* Works out a branch's summary from its children, and says whether it changed. Or NULL. */
    bool (*summarise)(tree_branch *branch, unsigned height);
} tree_kind;

/* Empty when zeroed. At height 0 the root is a leaf. */
typedef struct {
    tree_node *root;
    unsigned height;
} tree;

/* Which child of a branch at `height` leads to a leaf. */
static inline size_t tree_way(size_t leaf, unsigned height) {
    return leaf >> (TREE_BITS * (height - 1)) & (TREE_FAN - 1);
}

/* NULL if there is none. */
static inline const tree_node *tree_leaf(tree from, size_t leaf) {
    const tree_node *node = leaf >> (TREE_BITS * from.height) ? NULL : from.root;
    for (unsigned height = from.height; node && height; height--)
        node = ((const tree_branch *)node)->child[tree_way(leaf, height)];
    return node;
}

tree tree_share(tree original);
void tree_release(tree released, const tree_kind *kind);
/* The leaf, made if need be, for the caller alone to change. NULL without memory; the tree then
 * still reads the same. */
tree_node *tree_own(tree *changed, const tree_kind *kind, size_t leaf);
/* Takes over a new leaf, where there is none yet. Without memory it frees it, and is false. */
bool tree_graft(tree *changed, const tree_kind *kind, size_t leaf, tree_node *node);
/* Brings the summaries above an owned leaf up to date. */
void tree_summarise(tree changed, const tree_kind *kind, size_t leaf);

#endif
