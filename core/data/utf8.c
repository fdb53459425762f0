#include "core/data/utf8.h"

size_t utf8_character_size(const char *bytes, size_t size) {
    const unsigned char *at = (const unsigned char *)bytes;
    unsigned lead = at[0];
    if (lead < 0x80)
        return 1;
    size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (lead < 0xC2 || lead > 0xF4 || size < length)
        return 0;
    /* The second byte rules out overlong forms, surrogates and what is beyond U+10FFFF. */
    unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (at[1] < low || at[1] > high)
        return 0;
    for (size_t i = 2; i < length; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

bool utf8_valid(const char *bytes, size_t size) {
    for (size_t at = 0, step; at < size; at += step) {
        step = utf8_character_size(bytes + at, size - at);
        if (!step)
            return false;
    }
    return true;
}
