#include "core/depth/zone_origin.h"

#include "core/data/layer.h"

static const struct {
    locus_field radius, radius_y, worth;
    double sign;
} SIDES[ZONES_PER_SLOT] = {{LOCUS_PULL_RADIUS, LOCUS_PULL_RADIUS_Y, LOCUS_PROFIT, 1},
                           {LOCUS_PUSH_RADIUS, LOCUS_PUSH_RADIUS_Y, LOCUS_COST, -1}};

const locus_layer *origin_users(const task *task, zone_rule rule) {
    return rule.source == ZONES_OF_SUPPLIERS ? NULL : task->dataset->users;
}

const locus_layer *origin_facilities(const task *task, zone_rule rule) {
    return rule.source == ZONES_AVOIDING ? NULL : task->dataset->facilities;
}

frame origin_frame(const task *task, zone_rule rule) {
    bool rectangle = isfinite(rule.radius_y);
    locus_dataset dataset = *task->dataset;
    frame_wish wish = {.region = task->region};
    if (rectangle)
        dataset.metric = LOCUS_LINF;
    if (rule.source == ZONES_COVERING || rule.source == ZONES_AVOIDING)
        wish.length = greater(rule.radius, rectangle ? rule.radius_y : 0);
    if (rule.source == ZONES_OF_SUPPLIERS) {
        layer_range range = layer_ranges(dataset.facilities);
        for (int side = 0; side < ZONES_PER_SLOT; side++)
            wish.length = greater(wish.length, greater(range.high[SIDES[side].radius],
                                                       range.high[SIDES[side].radius_y]));
    }
    return frame_fit(&dataset, wish);
}

/* Rims through a facility part so slowly in l2 that, beside it, rounding would pass for a tie. The
 * diagonal is rounded up to a power of two so that the radius seldom changes. */
double origin_guard_radius(const frame *frame, zone_rule rule) {
    if (!rule.closed || (rule.source != ZONES_TO_NEAREST && rule.source != ZONES_TO_FARTHEST))
        return 0;
    double bar = ZONE_BAR * frame->tau;
    if (frame->metric != LOCUS_L2 || frame->diagonal == 0)
        return bar;
    return greater(bar, 4 * sqrt(10 * frame->tau * exp2(ceil(log2(frame->diagonal)))));
}

static zone_set *new_guards(const zone_set *set) {
    const rival_list *rivals = &set->origin->rivals;
    zone_set *guards = zone_set_new(&set->frame, set->rectangles, rivals->count);
    if (!guards)
        return NULL;
    for (size_t i = 0; i < rivals->count; i++) {
        zone_draft draft = {.center = rivals->items[i].at,
                            .weight = -1,
                            .anchor = ZONE_NO_ANCHOR,
                            .flags = ZONE_CLOSED};
        zone_draft_size(set, &draft, set->origin->guard_radius);
        zone_put(guards, i, &draft);
    }
    if (zone_set_arrange(guards))
        return guards;
    zones_free(guards);
    return NULL;
}

bool origin_set_facilities(zone_set *set, const locus_layer *facilities) {
    zone_origin *origin = set->origin;
    locus_layer *previous = origin->facilities;
    set->facilities = origin->facilities = facilities ? locus_layer_retain(facilities) : NULL;
    locus_layer_release(previous);
    if (origin->rule.source == ZONES_OF_SUPPLIERS)
        return true;
    origin->rivals.count = 0;
    if (!rivals_read(&origin->rivals, facilities, &set->frame,
                     origin->rule.source == ZONES_COVERING))
        return false;
    if (origin->guard_radius == 0)
        return true;
    zones_free(set->facility_guards);
    set->facility_guards = new_guards(set);
    return set->facility_guards != NULL;
}

zone_draft origin_user_zone(const zone_set *set, vec3 at, double weight, uint32_t slot,
                            rival_match match) {
    const zone_rule *rule = &set->origin->rule;
    zone_draft draft = {.center = at,
                        .weight = weight,
                        .slot = slot,
                        .anchor = ZONE_NO_ANCHOR,
                        .flags = rule->closed ? ZONE_CLOSED : 0};
    if (rule->source == ZONES_COVERING || rule->source == ZONES_AVOIDING) {
        zone_draft_size(set, &draft, rule->radius);
        if (isfinite(rule->radius_y))
            draft.radius_y = rule->radius_y;
        if (rule->source == ZONES_AVOIDING)
            draft.weight = -weight;
        else if (match.distance <= draft.radius + set->frame.tau)
            draft.weight = 0;
        return draft;
    }
    draft.anchor = match.rival->slot;
    if (isfinite(rule->radius) && frame_chord(&set->frame, rule->radius) < match.distance) {
        zone_draft_size(set, &draft, rule->radius);
        draft.flags |= ZONE_CAPPED;
    } else {
        draft.radius = draft.radius_y = match.distance;
        draft.opposite = set->frame.sphere ? vec_length(vec_step(at, match.rival->at, 1)) : 0;
    }
    if (rule->source == ZONES_TO_FARTHEST)
        draft.flags |= ZONE_OUTER;
    else if (match.own)
        draft.weight = 0;
    return draft;
}

bool origin_supplier_zone(const zone_set *set, uint32_t slot, int side, zone_draft *draft) {
    const locus_layer *suppliers = set->facilities;
    double radius = layer_field(suppliers, slot, SIDES[side].radius);
    if (isnan(radius))
        return false;
    locus_point at = {layer_field(suppliers, slot, LOCUS_X), layer_field(suppliers, slot, LOCUS_Y)};
    bool has_y = set->rectangles && !set->frame.turned;
    zone plain = {
        .center = frame_in(&set->frame, at),
        .radius = radius,
        .radius_y =
            has_y ? given_or(layer_field(suppliers, slot, SIDES[side].radius_y), radius) : radius,
        .weight = SIDES[side].sign * given_or(layer_field(suppliers, slot, SIDES[side].worth), 1),
        .slot = slot,
        .anchor = ZONE_NO_ANCHOR};
    *draft = zone_draft_of(set, &plain);
    return true;
}
