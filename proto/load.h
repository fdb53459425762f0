/* The one way into jansson's parser. */
#ifndef PROTO_LOAD_H
#define PROTO_LOAD_H

#include "proto/fault.h"

#include <jansson.h>

/* Any JSON value in which no object repeats a key. The caller calls json_decref. NULL comes with
 * FAULT_NO_MEMORY, or with FAULT_BAD_SYNTAX and its place; `what` names the text in the detail. */
json_t *load_json(const char *bytes, size_t size, const char *what, fault *fault);

#endif
