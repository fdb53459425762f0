/* Searching the k-d tree: the nearer child first, and no node that cannot beat the best member so
 * far. Members are compared by a rank that orders as their scaled distance does, and is cheaper. */
#include "core/clearance/crowd.h"

#include "core/geometry/turn.h"

typedef enum { BY_SQUARE, BY_SUM, BY_LARGER, BY_SCALED_STEP, BY_SCALED_ARC } ranking;

typedef struct {
    const crowd *all;
    ranking by;
    vec3 from;
    const obstacle *best;
    double rank;
} hunt;

static ranking ranking_of(const crowd *all, bool alike) {
    if (!alike)
        return all->frame.sphere ? BY_SCALED_ARC : BY_SCALED_STEP;
    if (all->frame.metric == LOCUS_L2)
        return BY_SQUARE;
    return all->frame.metric == LOCUS_L1 ? BY_SUM : BY_LARGER;
}

static inline double rank_of(const hunt *search, vec3 step, double reach, double reach_y) {
    switch (search->by) {
    case BY_SQUARE:
        return vec_dot(step, step);
    case BY_SUM:
        return fabs(step.x) + fabs(step.y);
    case BY_LARGER:
        return greater(fabs(step.x), fabs(step.y));
    case BY_SCALED_STEP:
        return gauge_step(search->all->frame.metric,
                          &(obstacle){.reach = reach, .reach_y = reach_y}, fabs(step.x),
                          fabs(step.y));
    default:
        return isinf(step.x) ? INFINITY
                             : frame_length(&search->all->frame, vec_length(step)) / reach;
    }
}

static inline double outside(double at, double low, double high) {
    return at - greater(low, lesser(high, at));
}

static inline double node_rank(const hunt *search, size_t index) {
    const crowd_node *node = &search->all->nodes[index];
    vec3 step = {outside(search->from.x, node->low.x, node->high.x),
                 outside(search->from.y, node->low.y, node->high.y),
                 outside(search->from.z, node->low.z, node->high.z)};
    return rank_of(search, step, node->reach, node->reach_y);
}

static void scan(hunt *search, size_t first, size_t count) {
    const crowd *all = search->all;
    hunt local = *search;
    for (size_t i = first; i < first + count; i++) {
        const obstacle *member = &all->members[i];
        vec3 at = all->embedded ? all->embedded[i] : (vec3){member->at.x, member->at.y, 0};
        double rank = rank_of(&local, vec_minus(at, local.from), member->reach, member->reach_y);
        local.best = rank < local.rank ? member : local.best;
        local.rank = lesser(rank, local.rank);
    }
    *search = local;
}

static void descend(hunt *search, size_t node, size_t first, size_t count) {
    if (node >= search->all->first_leaf) {
        scan(search, first, count);
        return;
    }
    const double ranks[] = {node_rank(search, 2 * node), node_rank(search, 2 * node + 1)};
    size_t half = count / 2, side = ranks[1] < ranks[0];
    for (int turn = 0; turn < 2 && ranks[side] < search->rank; turn++, side = !side)
        descend(search, 2 * node + side, first + side * half, side ? count - half : half);
}

const obstacle *crowd_nearest(const crowd *all, locus_point p, const obstacle *hint) {
    bool alike = all->alike && (!all->latecomers || all->latecomers->alike);
    hunt search = {all, ranking_of(all, alike), frame_embed(&all->frame, p), all->members,
                   INFINITY};
    if (hint && !all->frame.sphere) {
        vec3 step = {hint->at.x - p.x, hint->at.y - p.y, 0};
        search.best = hint;
        search.rank = rank_of(&search, step, hint->reach, hint->reach_y);
    }
    for (; search.all; search.all = search.all->latecomers)
        descend(&search, 1, 0, search.all->count);
    return search.best;
}

double crowd_clearance(const crowd *all, locus_point p) {
    return gauge_distance(&all->frame, crowd_nearest(all, p, NULL), p);
}

/* A dismissed member stays in its leaf, infinitely far away. */
static bool dismiss(crowd *all, obstacle gone, size_t node, size_t first, size_t count) {
    if (node < all->first_leaf) {
        double beyond = point_on(gone.at, all->nodes[node].axis) - all->nodes[node].split;
        size_t half = count / 2;
        return (beyond <= 0 && dismiss(all, gone, 2 * node, first, half)) ||
               (beyond >= 0 && dismiss(all, gone, 2 * node + 1, first + half, count - half));
    }
    for (size_t i = first; i < first + count; i++) {
        obstacle *member = &all->members[i];
        if (!point_same(member->at, gone.at) || member->reach != gone.reach ||
            member->reach_y != gone.reach_y)
            continue;
        member->at.x = INFINITY;
        if (all->embedded)
            all->embedded[i].x = INFINITY;
        return true;
    }
    return false;
}

bool crowd_dismiss(crowd *all, obstacle gone) {
    return dismiss(all, gone, 1, 0, all->count);
}
