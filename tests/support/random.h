/* Seeded random numbers (SplitMix64), the same on every machine. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include <math.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} rng;

static inline uint64_t rng_bits(rng *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

static inline double rng_between(rng *random, double low, double high) {
    return low + (high - low) * ((double)(rng_bits(random) >> 11) * 0x1p-53);
}

/* Both ends included. */
static inline int rng_int(rng *random, int low, int high) {
    return low + (int)(rng_bits(random) % (uint64_t)(high - low + 1));
}

static inline double rng_normal(rng *random) {
    double size = sqrt(-2 * log(1 - rng_between(random, 0, 1)));
    return size * cos(rng_between(random, 0, 2 * M_PI));
}

#endif
