/* The centres that a wall blocks are bounded by a few lines and circles. Those cut the curve into
 * stretches that are wholly blocked or wholly clear, and the middle of each tells which. */
#include "core/geometry/domain_trim.h"

#include "core/geometry/domain_arcs.h"

typedef struct {
    const curve *path;
    double at[16]; /* ascending, from t0 to t1 */
    size_t count;
} marks;

static void mark(marks *list, double t) {
    if (!(t > list->path->t0 && t < list->path->t1))
        return;
    size_t i = list->count++;
    for (; list->at[i - 1] > t; i--)
        list->at[i] = list->at[i - 1];
    list->at[i] = t;
}

static void mark_angles(marks *list, double middle, double spread) {
    mark(list, fmod(middle + spread, TURN));
    mark(list, fmod(middle + TURN - spread, TURN));
}

static vec3 flat(locus_point p) {
    return (vec3){p.x, p.y, 0};
}

/* Where the curve is `offset` from a point, in the direction of a unit vector. */
static void mark_line(marks *list, vec3 from, vec3 normal, double offset) {
    const curve *path = list->path;
    if (!path->is_arc) {
        double start = vec_dot(vec_minus(flat(path->from), from), normal);
        mark(list, (offset - start) / vec_dot(vec_minus(flat(path->to), flat(path->from)), normal));
        return;
    }
    const circle *rim = &path->circle;
    double cosine = (offset - vec_dot(vec_minus(rim->center, from), normal)) / rim->radius;
    if (fabs(cosine) < 1)
        mark_angles(list, angle_of(vec_dot(rim->first, normal), vec_dot(rim->second, normal)),
                    acos(cosine));
}

/* Where the curve crosses the surface of a ball, in forms that stay precise for a small ball. */
static void mark_ball(marks *list, vec3 center, double radius) {
    const curve *path = list->path;
    if (!path->is_arc) {
        vec3 run = vec_minus(flat(path->to), flat(path->from)),
             offset = vec_minus(center, flat(path->from));
        double length = vec_length(run), aside = vec_cross(run, offset).z / length;
        double along = vec_dot(run, offset) / length,
               half = sqrt((radius - aside) * (radius + aside));
        mark(list, (along - half) / length);
        mark(list, (along + half) / length);
        return;
    }
    const circle *rim = &path->circle;
    vec3 offset = vec_minus(center, rim->center);
    double x = vec_dot(offset, rim->first), y = vec_dot(offset, rim->second), out = hypot(x, y);
    double nearest = hypot(out - rim->radius, vec_dot(offset, vec_cross(rim->first, rim->second)));
    double haversine = (radius - nearest) * (radius + nearest) / (4 * out * rim->radius);
    if (haversine > 0 && haversine < 1)
        mark_angles(list, angle_of(x, y), 2 * asin(sqrt(haversine)));
}

/* A circle on the sphere, measured from the nearer end of its axis. */
static void mark_parallel(marks *list, vec3 axis, double colatitude) {
    double pole = colatitude > M_PI / 2 ? -EARTH_RADIUS : EARTH_RADIUS;
    if (colatitude > 0 && colatitude < M_PI)
        mark_ball(list, vec_scaled(axis, pole),
                  2 * EARTH_RADIUS * sin(lesser(colatitude, M_PI - colatitude) / 2));
}

static void mark_wall(marks *list, const walls *set, const wall *side, double give) {
    double wide = set->shape.half_width - give, high = set->shape.half_height - give;
    vec3 left = {-side->heading.y, side->heading.x, 0};
    for (int sign = -1; sign <= 1; sign += 2) {
        vec3 end = sign < 0 ? side->from : side->to;
        if (set->frame.sphere)
            mark_parallel(list, side->axis, side->colatitude + sign * wide / EARTH_RADIUS);
        else
            mark_line(list, end, left,
                      sign * (set->shape.round ? wide : wide * fabs(left.x) + high * fabs(left.y)));
        if (set->shape.round) {
            mark_ball(list, end, frame_chord(&set->frame, wide));
        } else {
            mark_line(list, end, (vec3){copysign(1, side->heading.x), 0, 0}, sign * wide);
            mark_line(list, end, (vec3){0, copysign(1, side->heading.y), 0}, sign * high);
        }
    }
}

typedef struct {
    const walls *set;
    curve path;
    ball around;   /* embedded, of the path */
    curves *clear; /* what is left of the path is at its end, from `first` on */
    size_t first;
    size_t last_to_cut; /* a wall */
    bool failed;
} trimmer;

static vec3 embedded_at(const frame *frame, const curve *path, double t) {
    return path->is_arc ? circle_at(&path->circle, t) : flat(curve_at(frame, path, t));
}

/* Part of a segment, as a whole one. */
static curve stretch_of(const frame *frame, const curve *part) {
    return curve_segment(curve_at(frame, part, part->t0), curve_at(frame, part, part->t1));
}

static void take_out(trimmer *shears, double from, double to) {
    curves *clear = shears->clear;
    for (size_t i = clear->count; i-- > shears->first;) {
        curve part = clear->items[i], before = part, after = part;
        if (part.t1 <= from || part.t0 >= to)
            continue;
        before.t1 = from;
        after.t0 = to;
        clear->items[i] = clear->items[--clear->count];
        shears->failed |= (part.t0 < from && !ARRAY_PUSH(clear, before)) ||
                          (to < part.t1 && !ARRAY_PUSH(clear, after));
    }
}

static bool has_more(const trimmer *shears) {
    return !shears->failed && shears->clear->count > shears->first;
}

/* Shortens the path to what is left of it. */
static void close_in(trimmer *shears) {
    const frame *frame = &shears->set->frame;
    curve *path = &shears->path;
    path->t0 = INFINITY;
    path->t1 = -INFINITY;
    for (size_t i = shears->first; i < shears->clear->count; i++) {
        path->t0 = lesser(path->t0, shears->clear->items[i].t0);
        path->t1 = greater(path->t1, shears->clear->items[i].t1);
    }
    vec3 middle = embedded_at(frame, path, (path->t0 + path->t1) / 2);
    shears->around = (ball){
        middle, frame_length(frame, vec_distance(middle, embedded_at(frame, path, path->t0)))};
}

/* Whether the wall took anything. */
static bool cut_by(trimmer *shears, size_t index) {
    const walls *set = shears->set;
    const wall *side = &set->list.items[index];
    double give = set->frame.tau / 4;
    if (!wall_blocks(set, side, shears->around.center, -shears->around.radius))
        return false;
    marks list = {&shears->path, {shears->path.t0, shears->path.t1}, 2};
    mark_wall(&list, set, side, give);
    bool cut = false;
    for (size_t i = 1; i < list.count; i++) {
        vec3 middle = embedded_at(&set->frame, &shears->path, (list.at[i - 1] + list.at[i]) / 2);
        if (wall_blocks(set, side, middle, give)) {
            take_out(shears, list.at[i - 1], list.at[i]);
            cut = true;
        }
    }
    if (cut && has_more(shears))
        close_in(shears);
    return cut;
}

static bool trim_by(void *context, size_t index) {
    trimmer *shears = context;
    if (cut_by(shears, index))
        shears->last_to_cut = index;
    return has_more(shears);
}

bool domain_trim(const walls *set, const curve *path, trim_hints *hints, curves *clear) {
    trimmer shears = {set, *path, .clear = clear, .first = clear->count, .last_to_cut = SIZE_MAX};
    if (!ARRAY_PUSH(clear, *path))
        return false;
    close_in(&shears);
    for (size_t i = 0; i < COUNT_OF(hints->wall) && has_more(&shears); i++)
        cut_by(&shears, hints->wall[i]);
    if (has_more(&shears)) {
        curve left = path->is_arc ? shears.path : stretch_of(&set->frame, &shears.path);
        walls_near(set, &left, trim_by, &shears);
    }
    if (shears.last_to_cut != SIZE_MAX)
        hints->wall[hints->count++ % COUNT_OF(hints->wall)] = shears.last_to_cut;
    for (size_t i = shears.first; i < clear->count && !path->is_arc; i++)
        clear->items[i] = stretch_of(&set->frame, &clear->items[i]);
    return !shears.failed;
}
