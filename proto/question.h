/* What a client asks of a dataset. One table of options serves JSON bodies, URLs and the command
 * line. This checks the form of each option; the core checks that they fit the problem. */
#ifndef PROTO_QUESTION_H
#define PROTO_QUESTION_H

#include "proto/value.h"

typedef enum {
    QUESTION_SOLVE = 1 << 0, /* also watch */
    QUESTION_EVALUATE = 1 << 1,
    QUESTION_LEVEL_SET = 1 << 2,
    QUESTION_HEATMAP = 1 << 3,
    QUESTION_COVERED = 1 << 4
} question_kind;

/* It owns all that it points to, and may be moved. */
typedef struct {
    question_kind kind;
    request_limits limits;
    locus_query query;   /* evaluate's "ids" is `details`, and covered's radius is here too */
    double timeout_ms;   /* NAN unless given */
    double tolerance;    /* level-set; NAN unless given */
    locus_point *points; /* evaluate */
    size_t point_count;
    locus_region **regions; /* covered */
    size_t region_count;
    uint32_t given; /* a bit for each row of the table */
} question;

typedef struct question_option question_option;
struct question_option {
    const char *name;
    const char *example; /* the form of its value, or NULL if it is true or false */
    const char *help;
    unsigned kinds, required_by; /* sets of question_kind */
    bool (*read)(question *question, const question_option *option, const json_t *value,
                 fault *fault);
    size_t offset; /* in a question, for a plain number or flag */
};

/* NULL past the last row. */
const question_option *question_option_at(size_t row);
/* NULL unless this kind of question has it. */
const question_option *question_option_named(question_kind kind, const char *name);

/* Begin with this, set options, call question_complete, and free it whatever happened. */
question question_new(question_kind kind, const request_limits *limits);
void question_free(question *question);

/* In both, `also` lists the names that the caller reads for itself. They are passed over here, and
 * suggested for a misspelling. It ends with NULL, or is NULL. */
bool question_set_json(question *question, const json_t *object, const char *const *also,
                       fault *fault);
/* `text` is as value_from_text takes it. */
bool question_set_text(question *question, const char *name, const char *text,
                       const char *const *also, fault *fault);

/* Refuses a question that lacks a required option. */
bool question_complete(const question *question, fault *fault);

#endif
