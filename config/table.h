/* The table of settings. */
#ifndef CONFIG_TABLE_H
#define CONFIG_TABLE_H

#include <stddef.h>

typedef enum {
    SETTING_TEXT,   /* char * */
    SETTING_SECRET, /* text that may not be a flag, since every process can read those */
    SETTING_SWITCH, /* bool */
    SETTING_COUNT,  /* size_t */
    SETTING_BYTES   /* a count that may end in K, M, G or T */
} setting_type;

typedef struct {
    const char *name;
    size_t offset; /* in a `settings` */
    setting_type type;
    const char *form;    /* what --help calls its value */
    const char *initial; /* the default, as it would be typed */
    double least, most;  /* of a count */
    const char *help;
    const char *heading; /* of the section of --help that it opens, or NULL */
} setting;

/* The last row has no name. */
extern const setting setting_table[];

#endif
