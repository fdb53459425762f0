#include "core/field/evaluate.h"

#include "core/base/error.h"

locus_code field_evaluate(const task *task, const locus_point *points, size_t count,
                          locus_values *values) {
    (void)points, (void)count, (void)values;
    return error_set(task->error, LOCUS_INVALID, "problem", "evaluate is not available");
}
