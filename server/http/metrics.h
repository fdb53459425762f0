/* Counts and times of requests, and Prometheus's text format. For the loop thread only. */
#ifndef SERVER_HTTP_METRICS_H
#define SERVER_HTTP_METRICS_H

#include "server/http/route.h"

typedef struct metrics metrics;

/* NULL without memory. The caller calls free(). */
metrics *metrics_new(void);
/* `route` is NULL where none fitted. */
void metrics_count(metrics *metrics, const route *route, unsigned status, double elapsed_ms);
void metrics_write_requests(buffer *out, const metrics *metrics);

/* Names are given without their "locusd_". */
void metrics_write_heading(buffer *out, const char *name, const char *type, const char *help);
/* `labels` is as it goes between the braces, or NULL. */
void metrics_write_sample(buffer *out, const char *name, const char *labels, double value);

#endif
