/* A lower bound on the number of columns that cover every row. */
#ifndef CORE_DISCRETE_COVER_BOUND_H
#define CORE_DISCRETE_COVER_BOUND_H

#include "core/discrete/set_system.h"

/* No row is empty. The bound holds even if the budget is spent, but is then weaker. */
size_t cover_bound(const set_system *system, budget *budget);

#endif
