#include "core/depth/rivals.h"

#include "core/data/layer.h"

enum { PARTS = 4, FEW_RIVALS = 4, FEW_USERS = 24, FEW_PAIRS = 384 };

vec3 layer_embedded(const frame *frame, const locus_layer *layer, uint32_t slot) {
    locus_point at = {layer_field(layer, slot, LOCUS_X), layer_field(layer, slot, LOCUS_Y)};
    return frame_embed(frame, frame_in(frame, at));
}

bool rivals_read(rival_list *rivals, const locus_layer *facilities, const frame *frame,
                 bool own_only) {
    for (size_t p = 0; p < layer_page_count(facilities); p++) {
        layer_page page = layer_page_at(facilities, p);
        for (uint32_t i = 0; i < page.count; i++) {
            locus_point at = {page.column[LOCUS_X][i], page.column[LOCUS_Y][i]};
            bool own = page.column[LOCUS_OWN] && page.column[LOCUS_OWN][i] > 0;
            if (isnan(at.x) || (own_only && !own))
                continue;
            if (!ARRAY_PUSH(rivals,
                            (rival){frame_embed(frame, frame_in(frame, at)), page.first + i, own}))
                return false;
        }
    }
    return true;
}

typedef struct {
    const rival_query *query;
    ARRAY(uint32_t) stack; /* the survivors of each open level, one after another */
} matcher;

static vec3 user_at(const rival_query *query, size_t user) {
    return (vec3){query->x[user], query->y[user], query->z ? query->z[user] : 0};
}

/* Orders as distance does, and costs no square root. */
static inline double remoteness(bool l2, vec3 a, vec3 b) {
    vec3 step = vec_minus(a, b);
    return l2 ? vec_dot(step, step) : greater(fabs(step.x), fabs(step.y));
}

static void try_all(const rival_query *query, const uint32_t *picks, size_t count, size_t from,
                    size_t to) {
    const rival *rivals = query->rivals->items;
    bool l2 = query->frame->metric == LOCUS_L2, any_own = false;
    double sign = query->farthest ? -1 : 1;
    for (size_t p = 0; p < count; p++)
        any_own |= rivals[picks[p]].own;
    for (size_t user = from; user < to; user++) {
        vec3 at = user_at(query, user);
        double least = INFINITY;
        size_t best = 0;
        for (size_t p = 0; p < count; p++) {
            double score = sign * remoteness(l2, at, rivals[picks[p]].at);
            best = score < least ? p : best;
            least = lesser(score, least);
        }
        rival_match match = {count ? &rivals[picks[best]] : NULL, fabs(least), false};
        match.distance = l2 ? sqrt(match.distance) : match.distance;
        for (size_t p = 0; any_own && p < count; p++)
            match.own |=
                rivals[picks[p]].own && rivals_distance(query->frame, at, rivals[picks[p]].at) <=
                                            match.distance + query->frame->tau;
        query->matched(query->context, user, at, match);
    }
}

static ball bounding_ball(const rival_query *query, size_t from, size_t to) {
    vec3 low = user_at(query, from), high = low;
    for (size_t user = from + 1; user < to; user++) {
        vec3 at = user_at(query, user);
        low = (vec3){lesser(low.x, at.x), lesser(low.y, at.y), lesser(low.z, at.z)};
        high = (vec3){greater(high.x, at.x), greater(high.y, at.y), greater(high.z, at.z)};
    }
    vec3 center = vec_scaled(vec_step(low, high, 1), 0.5);
    return (ball){center, rivals_distance(query->frame, center, high)};
}

/* Pushes those of stack[first..] that can be the answer somewhere in the ball. */
static bool push_survivors(matcher *state, size_t first, ball users) {
    const rival_query *query = state->query;
    size_t end = state->stack.count;
    if (!ARRAY_RESERVE(&state->stack, 2 * end - first))
        return false;
    const rival *rivals = query->rivals->items;
    uint32_t *picks = state->stack.items;
    bool l2 = query->frame->metric == LOCUS_L2;
    double sign = query->farthest ? -1 : 1, least = INFINITY;
    for (size_t p = first; p < end; p++)
        least = lesser(least, sign * remoteness(l2, users.center, rivals[picks[p]].at));
    double best = l2 ? sqrt(fabs(least)) : fabs(least);
    double limit = greater(best + sign * 2 * (users.radius + query->frame->tau), 0);
    limit = sign * (l2 ? limit * limit : limit);
    size_t kept = end;
    for (size_t p = first; p < end; p++) {
        picks[kept] = picks[p];
        kept += sign * remoteness(l2, users.center, rivals[picks[p]].at) <= limit;
    }
    state->stack.count = kept;
    return true;
}

static bool match_run(matcher *state, size_t inherited, size_t from, size_t to) {
    size_t first = state->stack.count, users = to - from;
    if (!push_survivors(state, inherited, bounding_ball(state->query, from, to)))
        return false;
    size_t count = state->stack.count - first;
    if (count <= FEW_RIVALS || users <= PARTS ||
        (users <= FEW_USERS * PARTS && users * count <= FEW_PAIRS)) {
        try_all(state->query, state->stack.items + first, count, from, to);
    } else {
        for (size_t part = 0; part < PARTS; part++)
            if (!match_run(state, first, from + users * part / PARTS,
                           from + users * (part + 1) / PARTS))
                return false;
    }
    state->stack.count = first;
    return true;
}

bool rivals_match(const rival_query *query, size_t from, size_t to) {
    matcher state = {.query = query};
    size_t count = query->rivals->count;
    if (from == to)
        return true;
    if (!ARRAY_RESERVE(&state.stack, 2 * count + 1))
        return false;
    for (; state.stack.count < count; state.stack.count++)
        state.stack.items[state.stack.count] = (uint32_t)state.stack.count;
    bool done = match_run(&state, 0, from, to);
    free(state.stack.items);
    return done;
}
