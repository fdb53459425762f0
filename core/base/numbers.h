/* Small helpers for doubles. */
#ifndef CORE_BASE_NUMBERS_H
#define CORE_BASE_NUMBERS_H

#include <math.h>

/* No coordinate, length or weight is larger in size. */
#define LARGEST_NUMBER 1e15

/* Single instructions, unlike fmin and fmax. Both give `b` if either is NAN. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double given_or(double optional, double otherwise) {
    return isnan(optional) ? otherwise : optional;
}

#endif
