/* A growing run of bytes, empty when zeroed.
 *
 * Running out of memory sets `failed` and drops every later addition, so a writer checks once, at
 * the end. The owner calls buffer_free, or takes `bytes` and calls free(). */
#ifndef PROTO_BUFFER_H
#define PROTO_BUFFER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *bytes; /* not terminated */
    size_t size, capacity;
    size_t limit; /* growing beyond it counts as running out of memory; 0 for none */
    bool failed;
} buffer;

/* Room for `more` bytes after the last, or NULL. The caller adds what it wrote to `size`. */
char *buffer_room(buffer *buffer, size_t more);

void buffer_add(buffer *buffer, const void *bytes, size_t size);
void buffer_add_byte(buffer *buffer, char byte);
void buffer_add_text(buffer *buffer, const char *text);
/* As number_format writes it. */
void buffer_add_number(buffer *buffer, double number);
void buffer_printf(buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The bytes as a string, valid until the next addition. NULL if the buffer has failed. */
const char *buffer_text(buffer *buffer);

/* Leaves it empty, and fit to be used again. */
void buffer_free(buffer *buffer);

#endif
