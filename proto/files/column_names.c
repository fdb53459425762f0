#include "proto/files/column_names.h"

#include "core/base/array.h"

#include <ctype.h>
#include <string.h>

/* Each name is between spaces, in lower case and without punctuation. */
static const struct {
    column_meaning meaning;
    const char *names;
} NAMES[] = {
    {{LOCUS_X, RANK_LON_LAT}, " lon lng long longitude longitud longitudine längengrad "},
    {{LOCUS_Y, RANK_LON_LAT}, " lat latitude latitud latitudine breitengrad "},
    {{LOCUS_X, RANK_XY}, " x "},
    {{LOCUS_Y, RANK_XY}, " y "},
    {{LOCUS_X, RANK_EASTING}, " easting eastings "},
    {{LOCUS_Y, RANK_EASTING}, " northing northings "},
    {{LOCUS_X, RANK_XY_WORD}, " xcoord xcoordinate coordx pointx posx xpos utmx centroidx xm "},
    {{LOCUS_Y, RANK_XY_WORD}, " ycoord ycoordinate coordy pointy posy ypos utmy centroidy ym "},
    {{LOCUS_WEIGHT, 1}, " demand "},
    {{LOCUS_WEIGHT, 2}, " population "},
    {{LOCUS_WEIGHT, 3}, " count "},
    {{LOCUS_WEIGHT, RANK_HINT}, " w wt wieght weigth weigt wight counts people "},
    {{LOCUS_PULL_RADIUS, RANK_HINT}, " radius pull "},
    {{LOCUS_PUSH_RADIUS, RANK_HINT}, " push "},
    {{LOCUS_OWN, RANK_HINT}, " owned ours "},
    {{ROLE_POINT, RANK_LAT_FIRST}, " latlon latlng latlong latitudelongitude "},
    {{ROLE_POINT, RANK_LON_FIRST}, " lonlat lnglat longlat longitudelatitude "},
    {{ROLE_POINT, RANK_X_FIRST}, " xy "},
    {{ROLE_POINT, RANK_ANY_ORDER},
     " coordinates coordinate coords coord location position point "
     "gps geo geopoint geopoint2d geolocation geocode koordinaten "
     "coordonnées coordonnees coordenadas location1 "},
};

static bool is_letter_or_digit(char c) {
    return (unsigned char)c >= 0x80 || isalnum((unsigned char)c);
}

/* " pullradius " for "Pull radius": the first `length` bytes in the form of NAMES. */
static void make_key(const char *name, size_t length, char key[COLUMN_NAME_MAX + 2]) {
    *key++ = ' ';
    for (size_t i = 0; i < length && i < COLUMN_NAME_MAX - 1; i++)
        if (is_letter_or_digit(name[i]))
            *key++ = (char)tolower((unsigned char)name[i]);
    *key++ = ' ';
    *key = '\0';
}

bool column_names_match(const char *a, const char *b) {
    char first[COLUMN_NAME_MAX + 2], second[COLUMN_NAME_MAX + 2];
    make_key(a, strlen(a), first);
    make_key(b, strlen(b), second);
    return first[1] != ' ' && strcmp(first, second) == 0;
}

static bool has_word(const char *name, size_t length, const char *words) {
    char key[COLUMN_NAME_MAX + 2];
    for (size_t start = 0, end; start < length; start = end) {
        for (end = start + 1; end < length && is_letter_or_digit(name[end]); end++)
            if (islower((unsigned char)name[end - 1]) && isupper((unsigned char)name[end]))
                break;
        make_key(name + start, end - start, key);
        if (strstr(words, key))
            return true;
    }
    return false;
}

/* For a longer name, such as stop_lat, decimalLongitude or POP2000. */
static column_meaning meaning_of_words(const char *name, size_t length, const char *key) {
    bool lon = has_word(name, length, " lon lng long ") || strstr(key, "longitude");
    bool lat = has_word(name, length, " lat ") || strstr(key, "latitude");
    if (lon && lat)
        return (column_meaning){ROLE_POINT, RANK_ANY_ORDER};
    if (lon || lat)
        return (column_meaning){lon ? LOCUS_X : LOCUS_Y, RANK_LON_LAT_WORD};
    bool weight = strstr(key, " pop") || strstr(key, "pop ") || strstr(key, "population") ||
                  strstr(key, "weight") || strstr(key, "demand");
    return (column_meaning){weight ? LOCUS_WEIGHT : NO_ROLE, RANK_HINT};
}

column_meaning column_meaning_of(const char *name) {
    /* A unit in brackets is no part of the name, nor is the type that dBase puts after a comma. */
    size_t length = name[0] ? 1 + strcspn(name + 1, "([") : 0, comma = strcspn(name, ",");
    if (comma < length && isupper((unsigned char)name[comma + 1]) && name[comma + 2] == ',')
        length = comma;
    char key[COLUMN_NAME_MAX + 2], role_key[COLUMN_NAME_MAX + 2];
    make_key(name, length, key);
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (strstr(NAMES[i].names, key))
            return NAMES[i].meaning;
    for (int role = LOCUS_WEIGHT; role <= ROLE_ID; role++) {
        make_key(role_name(role), strlen(role_name(role)), role_key);
        if (strcmp(key, role_key) == 0)
            return (column_meaning){role, 0};
    }
    return meaning_of_words(name, length, key);
}
