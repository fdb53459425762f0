/* A double is m / 2^s. With k decimal places its nearest decimal is round(m 10^k / 2^s), and that
 * reads back the same if it is less than half a unit of m away. For everyday magnitudes all of
 * this fits in 128 bits, so 15, 16 and 17 digits are tried exactly, without a division. Any decimal
 * of 15 digits or fewer shows as trailing zeros. Other magnitudes go through the C library. */
#include "proto/number.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

static const double SMALLEST_EVERYDAY = 1e-5, LARGEST_EVERYDAY = 1e15;

size_t number_format_whole(uint64_t number, char text[NUMBER_TEXT_MAX]) {
    char digits[20];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    size_t length = sizeof digits - first;
    memcpy(text, digits + first, length);
    text[length] = '\0';
    return length;
}

/* Writes digits / 10^places, which is not whole. */
static size_t format_decimal(uint64_t digits, size_t places, char *text) {
    for (; digits % 10 == 0; digits /= 10)
        places--;
    char run[NUMBER_TEXT_MAX];
    size_t count = number_format_whole(digits, run);
    size_t whole = count > places ? count - places : 0, length = whole;
    memcpy(text, run, whole);
    if (!whole)
        text[length++] = '0';
    text[length++] = '.';
    for (size_t i = count; i < places; i++)
        text[length++] = '0';
    memcpy(text + length, run + whole, count - whole + 1);
    return length + count - whole;
}

static size_t format_everyday(double magnitude, char *text) {
    int exponent;
    uint64_t mantissa = (uint64_t)(frexp(magnitude, &exponent) * 0x1p53);
    int shift = 53 - exponent;
    /* Enough places for 14 or 15 digits: 1233 / 4096 is just under log10(2). */
    size_t places = (size_t)(14 - ((exponent + 4096) * 1233 / 4096 - 1233));
    if (magnitude >= 1e14)
        places = 0;
    wide scale = 1;
    for (size_t i = 0; i < places; i++)
        scale *= 10;
    for (;; places++, scale *= 10) {
        wide exact = mantissa * scale;
        wide digits = (exact + ((wide)1 << (shift - 1))) >> shift, near = digits << shift;
        /* Below a power of two, doubles are twice as close. */
        bool crowded = near < exact && mantissa == (uint64_t)1 << 52;
        wide error = near < exact ? exact - near : near - exact;
        if (error * (crowded ? 4 : 2) < scale)
            return format_decimal((uint64_t)digits, places, text);
    }
}

static size_t format_extreme(double number, char text[NUMBER_TEXT_MAX]) {
    for (int digits = fabs(number) < DBL_MIN ? 1 : DBL_DIG;; digits++) {
        int length = snprintf(text, NUMBER_TEXT_MAX, "%.*g", digits, number);
        if (digits == DBL_DECIMAL_DIG || strtod(text, NULL) == number)
            return (size_t)length;
    }
}

size_t number_format(double number, char text[NUMBER_TEXT_MAX]) {
    double magnitude = fabs(number);
    if (!(magnitude < LARGEST_EVERYDAY) || (magnitude < SMALLEST_EVERYDAY && magnitude != 0))
        return format_extreme(number, text);
    char unsigned_text[NUMBER_TEXT_MAX];
    uint64_t whole = (uint64_t)magnitude;
    size_t length = (double)whole == magnitude ? number_format_whole(whole, unsigned_text)
                                               : format_everyday(magnitude, unsigned_text);
    size_t sign = number < 0;
    text[0] = '-';
    memcpy(text + sign, unsigned_text, length + 1);
    return sign + length;
}
