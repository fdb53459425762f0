/* Whether k sites can cover enough of some given users, within a limit of effort. */
#ifndef CORE_DISCRETE_COVER_ROWS_H
#define CORE_DISCRETE_COVER_ROWS_H

#include "core/discrete/model.h"

typedef enum { COVER_UNDECIDED, COVER_POSSIBLE, COVER_IMPOSSIBLE } cover_verdict;

/* It borrows its arrays. */
typedef struct {
    const discrete_model *model; /* for its costs, weights and conflicts */
    const user_reach *reaches;
    size_t count;
    double spare_weight; /* of these users that may stay uncovered */
    unsigned k;
    unsigned effort;   /* each step up allows four times the work */
    int64_t *hardness; /* by user: from 0, and raised for those that prove hard to cover */
    size_t *fewest;    /* or NULL: it is raised to a number of sites that any cover needs */
    /* Or NULL. It holds the coverage of these very reaches, or is empty and then gets it. */
    coverage_matrix *coverage;
} cover_rows;

/* `sites` comes in as a start, and is replaced if the cover is possible. The verdict is the same on
 * any number of threads. */
cover_verdict cover_rows_decide(const cover_rows *rows, site_list *sites, budget *budget);

#endif
