/* The value of a counting problem at given points, from an index that follows the dataset. */
#ifndef CORE_FIELD_EVALUATE_H
#define CORE_FIELD_EVALUATE_H

#include "core/problems/problem.h"

/* The `evaluate` of every counting problem. Values are negated if the problem minimises. */
locus_code field_evaluate(const task *task, const locus_point *points, size_t count,
                          locus_values *values);

#endif
