#include "core/depth/solve.h"

#include "core/base/error.h"

locus_code depth_solve(const task *task, locus_solution *solution) {
    (void)solution;
    return error_set(task->error, LOCUS_INVALID, "problem", "this build has no depth search");
}
