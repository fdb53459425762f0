/* Telling UTF-8 from other bytes. */
#ifndef CORE_DATA_UTF8_H
#define CORE_DATA_UTF8_H

#include <stdbool.h>
#include <stddef.h>

/* The size of the character that starts the `size` (at least 1) bytes, or 0 if none does. */
size_t utf8_character_size(const char *bytes, size_t size);
bool utf8_valid(const char *bytes, size_t size);

#endif
