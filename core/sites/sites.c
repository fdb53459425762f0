#include "core/sites/sites.h"

#include "core/base/error.h"

locus_code sites_solve(const task *task, locus_solution *solution) {
    (void)solution;
    return error_set(task->error, LOCUS_INVALID, "k", "this build places one site at a time");
}
