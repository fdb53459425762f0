/* Branch and bound for the best k columns of a matrix. */
#ifndef CORE_SITES_BRANCH_H
#define CORE_SITES_BRANCH_H

#include "core/sites/contest.h"

/* Searches until nothing in the table can beat the contest's cutoff, or the effort is spent, and
 * leaves the best placement and the bound in the contest. It takes the table and empties it. */
void branch_solve(contest *match, matrix *table);

#endif
