/* minmax and maxmin: the distance from one site to the users that it wins. */
#ifndef CORE_SERVICE_SERVICE_H
#define CORE_SERVICE_SERVICE_H

#include "core/task/task.h"

locus_code service_solve(const task *task, locus_solution *solution);

/* A value is NAN where the point wins nobody, or less than a number given as at_least. */
locus_code service_evaluate(const task *task, const locus_point *points, size_t count,
                            locus_values *values);

#endif
