/* The decision behind p_center and set_cover: can k sites bring the share of the weight within a
 * radius? A search keeps what it learns from one question to the next. */
#ifndef CORE_DISCRETE_DECISION_H
#define CORE_DISCRETE_DECISION_H

#include "core/discrete/cover_rows.h"

/* Empty when zeroed. */
typedef struct {
    const discrete_model *model; /* it reads open_cost, share and weighted_distance */
    budget *budget;
    double spare_weight;
    bool *is_listed;   /* by user: whether it is among the rows */
    int64_t *hardness; /* by user, as in cover_rows */
    site_list sites;   /* the last that were tried, and the answer if it is possible */
    /* By user: the nearest of those, as a position in them, or COST_NONE for an open site; and the
     * cost as it counts. */
    cost_entry *nearest;
    /* Set if every question has the same radius. Then `fewest` is a number of sites that any cover
     * needs, and the coverage for a share is made only once. */
    bool has_one_radius;
    size_t fewest;
    coverage_matrix coverage;
    /* If not NULL, it hears of each set of sites that is tried. */
    void (*tried)(void *context);
    void *context;
} cover_search;

typedef struct {
    double radius;
    bool closed; /* a cost that ties with the radius is within it */
    unsigned k, effort;
} cover_question;

/* False without memory; close it either way. */
bool cover_search_open(cover_search *search, const discrete_model *model, budget *budget);
void cover_search_close(cover_search *search);

/* Brings `nearest` up to date with `sites`. */
bool cover_search_measure(cover_search *search);
cover_verdict cover_decide(cover_search *search, cover_question question);

#endif
