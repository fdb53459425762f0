#include "core/data/layer_tree.h"

#include <stdlib.h>
#include <string.h>

static tree_node *node_retain(tree_node *node) {
    if (node)
        atomic_fetch_add_explicit(&node->holders, 1, memory_order_relaxed);
    return node;
}

static void node_release(tree_node *node, unsigned height, const tree_kind *kind) {
    if (!node || atomic_fetch_sub_explicit(&node->holders, 1, memory_order_acq_rel) > 1)
        return;
    if (height == 0) {
        kind->free_leaf(node);
        return;
    }
    for (size_t i = 0; i < TREE_FAN; i++)
        node_release(((tree_branch *)node)->child[i], height - 1, kind);
    free(node);
}

/* A branch that takes over `first`, which may be NULL, as its only child. */
static tree_node *branch_new(tree_node *first, unsigned height, const tree_kind *kind) {
    tree_branch *branch = calloc(1, sizeof *branch + kind->summary_size);
    if (!branch)
        return NULL;
    atomic_init(&branch->node.holders, 1);
    branch->child[0] = first;
    if (kind->summarise)
        kind->summarise(branch, height);
    return &branch->node;
}

static tree_node *branch_copy(const tree_branch *original, const tree_kind *kind) {
    tree_branch *branch = malloc(sizeof *branch + kind->summary_size);
    if (!branch)
        return NULL;
    atomic_init(&branch->node.holders, 1);
    for (size_t i = 0; i < TREE_FAN; i++)
        branch->child[i] = node_retain(original->child[i]);
    memcpy(branch->summary, original->summary, kind->summary_size);
    return &branch->node;
}

static bool node_own(tree_node **place, unsigned height, const tree_kind *kind) {
    tree_node *node = *place, *copy;
    if (node && atomic_load_explicit(&node->holders, memory_order_acquire) == 1)
        return true;
    if (height == 0)
        copy = kind->copy_leaf(node);
    else
        copy = node ? branch_copy((tree_branch *)node, kind) : branch_new(NULL, height, kind);
    if (!copy)
        return false;
    node_release(node, height, kind);
    *place = copy;
    return true;
}

tree tree_share(tree original) {
    node_retain(original.root);
    return original;
}

void tree_release(tree released, const tree_kind *kind) {
    node_release(released.root, released.height, kind);
}

/* Owns the branches above a leaf. NULL without memory. */
static tree_node **own_place(tree *changed, const tree_kind *kind, size_t leaf) {
    while (leaf >> (TREE_BITS * changed->height)) {
        tree_node *root = branch_new(changed->root, changed->height + 1, kind);
        if (!root)
            return NULL;
        *changed = (tree){root, changed->height + 1};
    }
    tree_node **place = &changed->root;
    for (unsigned height = changed->height; height; height--) {
        if (!node_own(place, height, kind))
            return NULL;
        place = &((tree_branch *)*place)->child[tree_way(leaf, height)];
    }
    return place;
}

tree_node *tree_own(tree *changed, const tree_kind *kind, size_t leaf) {
    tree_node **place = own_place(changed, kind, leaf);
    return place && node_own(place, 0, kind) ? *place : NULL;
}

bool tree_graft(tree *changed, const tree_kind *kind, size_t leaf, tree_node *node) {
    tree_node **place = own_place(changed, kind, leaf);
    if (place)
        *place = node;
    else
        kind->free_leaf(node);
    return place;
}

static bool summarise_down(tree_node *node, unsigned height, const tree_kind *kind, size_t leaf) {
    tree_branch *branch = (tree_branch *)node;
    return height == 0 ||
           (summarise_down(branch->child[tree_way(leaf, height)], height - 1, kind, leaf) &&
            kind->summarise(branch, height));
}

void tree_summarise(tree changed, const tree_kind *kind, size_t leaf) {
    summarise_down(changed.root, changed.height, kind, leaf);
}
