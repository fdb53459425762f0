/* Each zone gives its stretches of the route. Their ends are sorted along it, and wherever an end
 * comes right after a start, the gap between the two becomes a column. */
#include "core/sites/trace.h"

#include "core/base/sort.h"
#include "core/sites/route.h"

/* An event's key is a parameter, and its item twice the number of a stretch, plus 1 for an end. */
typedef struct {
    const zone_set *zones;
    route way;
    stretches found;
    keyed *events;
    size_t *leg_ends; /* where each leg's events end */
    matrix_run *runs; /* of each stretch */
    effort *work;
} tracing;

enum { STRETCH_BYTES = sizeof(stretch) + 4 * sizeof(keyed) + 2 * sizeof(matrix_run) };

/* The rows, with run_count counting their stretches for now. */
static bool follow_zones(tracing *state, const uint32_t *listed, size_t count, matrix *draft) {
    for (size_t i = 0; i < count; i++) {
        uint32_t zone = listed ? listed[i] : i;
        size_t first = state->found.count;
        int64_t weight = zone_quanta(state->zones, zone);
        if (!effort_allows_turn(state->work, i, first * STRETCH_BYTES))
            return false;
        if (!weight)
            continue;
        if (!effort_got(state->work, route_follow(&state->way, state->zones, zone, &state->found)))
            return false;
        matrix_row row = {.weight = weight,
                          .price = weight,
                          .zone = zone,
                          .first_run = first,
                          .run_count = state->found.count - first};
        if (row.run_count && !effort_got(state->work, state->found.count < UINT32_MAX &&
                                                          ARRAY_PUSH(&draft->rows, row)))
            return false;
    }
    return effort_allows(state->work, state->found.count * STRETCH_BYTES);
}

/* By leg, then by parameter, then starts before ends. */
static bool sort_events(tracing *state) {
    const stretch *found = state->found.items;
    size_t count = state->found.count, legs = state->way.legs.count;
    state->events = array_new(4 * count, sizeof *state->events);
    size_t *next = state->leg_ends = calloc(legs + 1, sizeof *next);
    if (!effort_got(state->work, state->events && next))
        return false;
    for (size_t s = 0; s < count; s++) {
        next[found[s].first + 1]++;
        next[found[s].last + 1]++;
    }
    for (size_t i = 1; i < legs; i++)
        next[i] += next[i - 1];
    for (size_t s = 0; s < count; s++)
        state->events[next[found[s].first]++] = (keyed){sort_key(found[s].from), 2 * s};
    for (size_t s = 0; s < count; s++)
        state->events[next[found[s].last]++] = (keyed){sort_key(found[s].to), 2 * s + 1};
    for (size_t i = 0, first = 0; i < legs; first = next[i++]) {
        if (next[i] - first > 1 && !effort_allows(state->work, 0))
            return false;
        sort_keyed(state->events + first, state->events + 2 * count, next[i] - first);
    }
    return true;
}

static bool add_column(tracing *state, stretch within, matrix *result) {
    locus_point at = route_point(&state->way, &state->zones->frame, within);
    if (state->zones->facility_guards && zones_stand(state->zones, at).barred)
        return true;
    matrix_column column = {.at = at, .exact = true, .usable = true};
    return effort_got(state->work, ARRAY_PUSH(&result->columns, column));
}

static bool find_columns(tracing *state, matrix *result) {
    state->runs = array_new(state->found.count + 1, sizeof *state->runs);
    if (!effort_got(state->work, state->runs))
        return false;
    stretch gap = {0};
    bool rising = false;
    for (size_t i = 0, e = 0; i < state->way.legs.count; i++) {
        for (; e < state->leg_ends[i]; e++) {
            keyed event = state->events[e];
            if (!effort_allows_turn(state->work, e, 0))
                return false;
            if (event.item % 2 == 0) {
                gap = (stretch){.first = i, .from = sort_number(event.key)};
                state->runs[event.item / 2].from = result->columns.count;
                rising = true;
                continue;
            }
            gap.last = i;
            gap.to = sort_number(event.key);
            if (rising && !add_column(state, gap, result))
                return false;
            state->runs[event.item / 2].to = result->columns.count;
            rising = false;
        }
    }
    return true;
}

static bool ensure_a_column(tracing *state, matrix *result) {
    for (uint32_t i = 0; i < state->way.legs.count && !result->columns.count; i++) {
        const curve *path = &state->way.legs.items[i].path;
        if (!add_column(state, (stretch){i, i, path->t0, path->t1}, result))
            return false;
    }
    return true;
}

/* Rewrites the drafted rows in place, joining runs that no column parts. */
static bool finish_rows(tracing *state, matrix *result) {
    size_t count = result->rows.count;
    result->rows.count = 0;
    if (!effort_got(state->work, ARRAY_RESERVE(&result->runs, state->found.count + 1)))
        return false;
    for (size_t r = 0; r < count; r++) {
        matrix_row draft = result->rows.items[r];
        if (!matrix_open_row(result, &draft, draft.run_count, 0, state->work))
            return false;
        for (size_t s = draft.first_run; s < draft.first_run + draft.run_count; s++)
            matrix_add_run(result, state->runs[s].from, state->runs[s].to);
        matrix_close_row(result);
    }
    return matrix_settle(result, state->work);
}

bool trace_curves(const zone_set *zones, const uint32_t *listed, size_t zone_count,
                  const curve *curves, size_t curve_count, matrix *result, effort *work) {
    tracing state = {.zones = zones, .work = work};
    bool traced = effort_got(work, route_build(&state.way, zones, curves, curve_count)) &&
                  follow_zones(&state, listed, zone_count, result) && sort_events(&state) &&
                  find_columns(&state, result) && ensure_a_column(&state, result) &&
                  finish_rows(&state, result);
    route_free(&state.way);
    free(state.found.items);
    free(state.events);
    free(state.leg_ends);
    free(state.runs);
    return traced;
}
