#include "core/base/amount.h"

#include <math.h>
#include <stdint.h>

enum { DIGITS = 15, SPAN = 30, EXACT_POWERS = 19 };

static const int64_t POWERS[EXACT_POWERS] = {1,
                                             10,
                                             100,
                                             1000,
                                             10000,
                                             100000,
                                             1000000,
                                             10000000,
                                             100000000,
                                             1000000000,
                                             10000000000,
                                             100000000000,
                                             1000000000000,
                                             10000000000000,
                                             100000000000000,
                                             1000000000000000,
                                             10000000000000000,
                                             100000000000000000,
                                             1000000000000000000};

static long double times_power(long double number, int exponent) {
    int size = exponent < 0 ? -exponent : exponent;
    long double power = size < EXACT_POWERS ? (long double)POWERS[size] : powl(10, size);
    return exponent < 0 ? number / power : number * power;
}

/* One rounding leaves 15 digits intact. */
static double shifted_number(double number, int exponent) {
    if (exponent >= 0 && exponent < EXACT_POWERS)
        return number * (double)POWERS[exponent];
    return (double)times_power(number, exponent);
}

/* exponent <= 36 */
static amount shifted(int64_t digits, int exponent) {
    int half = exponent / 2;
    return (amount)digits * POWERS[half] * POWERS[exponent - half];
}

int amount_unit(double largest) {
    return (largest > 0 ? (int)ceil(log10(largest)) : 0) - SPAN;
}

amount amount_of(double weight, int unit) {
    if (weight == 0)
        return 0;
    if (unit <= 0 && fabs(weight) < 0x1p53 && weight == (double)(int64_t)weight)
        return shifted((int64_t)weight, -unit);
    /* 1233 / 4096 is log10(2). The first guess at the last digit's place is at most one too low. */
    int last_digit = (int)floor(ilogb(weight) * (1233.0 / 4096)) + 1 - DIGITS;
    last_digit = last_digit < unit ? unit : last_digit;
    double digits = shifted_number(weight, -last_digit);
    while (fabs(digits) >= (double)POWERS[DIGITS])
        digits = shifted_number(weight, -++last_digit);
    return shifted(llrint(digits), last_digit - unit);
}

double amount_value(amount sum, int unit) {
    if (sum == 0)
        return 0;
    /* Without its trailing zeros a typed sum is a short integer, and one division rounds it. */
    for (int step = 16; step > 0; step /= 2) {
        for (amount rest; rest = sum / POWERS[step], rest * POWERS[step] == sum; unit += step)
            sum = rest;
    }
    if (sum > -((amount)1 << 53) && sum < (amount)1 << 53 && unit <= 0 && -unit < EXACT_POWERS)
        return (double)(int64_t)sum / (double)POWERS[-unit];
    return (double)times_power((long double)sum, unit);
}
