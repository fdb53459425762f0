/* Numbers as text. */
#ifndef PROTO_NUMBER_H
#define PROTO_NUMBER_H

#include <stddef.h>
#include <stdint.h>

enum { NUMBER_TEXT_MAX = 32 };

/* Both write a string and return its length. */

/* The fewest digits that read back as the same finite number: 0.1, 412, 1e-09. */
size_t number_format(double number, char text[NUMBER_TEXT_MAX]);
size_t number_format_whole(uint64_t number, char text[NUMBER_TEXT_MAX]);

#endif
