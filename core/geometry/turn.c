#include "core/geometry/turn.h"

#include "core/geometry/shapes.h"

#include <float.h>

/* An exact sum, as doubles that do not overlap, from the smallest up (Shewchuk's expansions). */
typedef struct {
    double part[12];
    size_t count;
} expansion;

static void add_exactly(expansion *sum, double term) {
    size_t kept = 0;
    for (size_t i = 0; i < sum->count; i++) {
        double total = term + sum->part[i], taken = total - term;
        double lost = (term - (total - taken)) + (sum->part[i] - taken);
        if (lost != 0)
            sum->part[kept++] = lost;
        term = total;
    }
    if (term != 0)
        sum->part[kept++] = term;
    sum->count = kept;
}

static void add_product(expansion *sum, double a, double b) {
    add_exactly(sum, fma(a, b, -(a * b)));
    add_exactly(sum, a * b);
}

int turn_of(locus_point a, locus_point b, locus_point c) {
    double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
    if (fabs(left - right) > 2 * DBL_EPSILON * (fabs(left) + fabs(right)))
        return left > right ? 1 : -1;
    if (point_same(c, b) || ((a.x == b.x || a.y == c.y) && (a.y == b.y || a.x == c.x)))
        return 0;
    expansion sum = {.count = 0};
    const locus_point corner[] = {a, b, c, a};
    for (size_t i = 0; i < 3; i++) {
        add_product(&sum, corner[i].x, corner[i + 1].y);
        add_product(&sum, -corner[i].y, corner[i + 1].x);
    }
    if (!sum.count)
        return 0;
    return sum.part[sum.count - 1] > 0 ? 1 : -1;
}

bool segments_cross(locus_point a, locus_point b, locus_point c, locus_point d, locus_point *at) {
    if (turn_of(a, b, c) * turn_of(a, b, d) >= 0 || turn_of(c, d, a) * turn_of(c, d, b) >= 0)
        return false;
    double dx = d.x - c.x, dy = d.y - c.y;
    double t = ((c.x - a.x) * dy - (c.y - a.y) * dx) / ((b.x - a.x) * dy - (b.y - a.y) * dx);
    t = lesser(greater(t, 0), 1);
    *at = (locus_point){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
    return true;
}

/* The lowest edge at the leftmost vertex has the outside below it. */
bool ring_is_counterclockwise(const locus_point *ring, size_t count) {
    locus_point leftmost = ring[0];
    for (size_t i = 1; i < count; i++)
        if (point_before(ring[i], leftmost))
            leftmost = ring[i];
    const locus_point *lowest = NULL;
    bool leaves = false;
    for (size_t i = 0; i + 1 < count; i++) {
        bool from_leftmost = point_same(ring[i], leftmost);
        if (!from_leftmost && !point_same(ring[i + 1], leftmost))
            continue;
        const locus_point *far_end = &ring[i + from_leftmost];
        if (!lowest || turn_of(leftmost, *lowest, *far_end) < 0) {
            lowest = far_end;
            leaves = from_leftmost;
        }
    }
    return leaves;
}
