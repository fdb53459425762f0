#include "core/base/error.h"
#include "core/field/evaluate.h"

static locus_code solve(const task *task, locus_solution *solution) {
    (void)solution;
    return error_set(task->error, LOCUS_INVALID, "problem", "this problem is not available");
}

const problem minmax_problem = {
    .name = "minmax", .summary = "", .solve = solve, .evaluate = field_evaluate};
const problem maxmin_problem = {
    .name = "maxmin", .summary = "", .solve = solve, .evaluate = field_evaluate};
