#include "core/geometry/curve.h"

curve curve_segment(locus_point from, locus_point to) {
    return (curve){.t0 = 0, .t1 = 1, .from = from, .to = to};
}

curve curve_box_side(locus_box box, int number) {
    const locus_point corners[] = {
        {box.x0, box.y0}, {box.x1, box.y0}, {box.x1, box.y1}, {box.x0, box.y1}};
    return curve_segment(corners[number], corners[(number + 1) % 4]);
}

curve curve_rim(const frame *frame, ball around) {
    circle rim = {.center = around.center, .radius = around.radius};
    frame_tangents(frame, around.center, &rim.first, &rim.second);
    if (frame->sphere) {
        double half_sine = lesser(around.radius / (2 * EARTH_RADIUS), 1);
        rim.center = vec_step(around.center, around.center, -2 * half_sine * half_sine);
        rim.radius = around.radius * sqrt((1 - half_sine) * (1 + half_sine));
    }
    return (curve){.is_arc = true, .t0 = 0, .t1 = TURN, .circle = rim};
}

locus_point curve_at(const frame *frame, const curve *path, double t) {
    if (path->is_arc) {
        const circle *rim = &path->circle;
        vec3 outward = vec_step(vec_scaled(rim->first, cos(t)), rim->second, sin(t));
        return frame_unembed(frame, vec_step(rim->center, outward, rim->radius));
    }
    if (t == 1)
        return path->to;
    return (locus_point){path->from.x + t * (path->to.x - path->from.x),
                         path->from.y + t * (path->to.y - path->from.y)};
}
