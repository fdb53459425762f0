/* Vector instructions, chosen at run time. Code is compiled once for each level, and every level
 * gives the same result, to the bit. */
#ifndef CORE_BASE_SIMD_H
#define CORE_BASE_SIMD_H

#include <stdbool.h>

typedef enum { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512, SIMD_LEVELS } simd_level;

/* Attributes for a function of each level. Other processors only ever run the portable one. */
#define TARGET_PORTABLE
#ifdef __x86_64__
#define TARGET_AVX2 __attribute__((target("avx2,popcnt")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512dq,popcnt")))
#else
#define TARGET_AVX2
#define TARGET_AVX512
#endif

/* For code that takes the level of its caller. */
#define SIMD_INLINE static inline __attribute__((always_inline))

/* The highest that this processor runs, unless the caller asks for portable code. */
static inline simd_level simd_choose(bool portable) {
#ifdef __x86_64__
    if (!portable && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return SIMD_AVX512;
    if (!portable && __builtin_cpu_supports("avx2"))
        return SIMD_AVX2;
#endif
    (void)portable;
    return SIMD_PORTABLE;
}

#endif
