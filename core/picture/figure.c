#include "core/picture/figure.h"

#include "core/geometry/turn.h"

static bool has_run_in_hand(const figure *drawn) {
    return drawn->points.count > (drawn->ends.count ? drawn->ends.items[drawn->ends.count - 1] : 0);
}

bool figure_add(figure *drawn, locus_point p) {
    if (has_run_in_hand(drawn) && point_same(p, drawn->points.items[drawn->points.count - 1]))
        return true;
    return ARRAY_PUSH(&drawn->points, p);
}

bool figure_end_run(figure *drawn) {
    return !has_run_in_hand(drawn) || ARRAY_PUSH(&drawn->ends, drawn->points.count);
}

void figure_free(figure *drawn) {
    free(drawn->points.items);
    free(drawn->ends.items);
    *drawn = (figure){0};
}

void figure_reverse(figure *drawn) {
    for (size_t run = 0, start = 0; run < drawn->ends.count; start = drawn->ends.items[run++]) {
        for (size_t i = start, j = drawn->ends.items[run] - 1; i < j; i++, j--) {
            locus_point swapped = drawn->points.items[i];
            drawn->points.items[i] = drawn->points.items[j];
            drawn->points.items[j] = swapped;
        }
    }
}

double ring_area(path_run ring) {
    const locus_point *p = ring.points;
    double twice = 0;
    for (size_t i = 2; i < ring.count; i++)
        twice +=
            (p[i - 1].x - p[0].x) * (p[i].y - p[0].y) - (p[i - 1].y - p[0].y) * (p[i].x - p[0].x);
    return twice / 2;
}
