#include "proto/buffer.h"

#include "core/base/array.h"
#include "proto/number.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

char *buffer_room(buffer *buffer, size_t more) {
    size_t wanted;
    if (buffer->failed || __builtin_add_overflow(buffer->size, more, &wanted) ||
        (buffer->limit && wanted > buffer->limit)) {
        buffer->failed = true;
        return NULL;
    }
    if (wanted > buffer->capacity || !buffer->bytes)
        buffer->failed = !array_grow(&buffer->bytes, &buffer->capacity,
                                     wanted < FIRST_CAPACITY ? FIRST_CAPACITY : wanted, 1);
    return buffer->failed ? NULL : buffer->bytes + buffer->size;
}

void buffer_add(buffer *buffer, const void *bytes, size_t size) {
    char *room = size ? buffer_room(buffer, size) : NULL;
    if (!room)
        return;
    memcpy(room, bytes, size);
    buffer->size += size;
}

void buffer_add_byte(buffer *buffer, char byte) {
    buffer_add(buffer, &byte, 1);
}

void buffer_add_text(buffer *buffer, const char *text) {
    buffer_add(buffer, text, strlen(text));
}

void buffer_add_number(buffer *buffer, double number) {
    char *room = buffer_room(buffer, NUMBER_TEXT_MAX);
    if (room)
        buffer->size += number_format(number, room);
}

void buffer_printf(buffer *buffer, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    char *room = buffer_room(buffer, length + 1);
    if (room)
        buffer->size += (size_t)vsnprintf(room, length + 1, format, again);
    va_end(again);
    va_end(arguments);
}

const char *buffer_text(buffer *buffer) {
    char *end = buffer_room(buffer, 1);
    if (!end)
        return NULL;
    *end = '\0';
    return buffer->bytes;
}

void buffer_free(buffer *freed) {
    free(freed->bytes);
    *freed = (buffer){0};
}
