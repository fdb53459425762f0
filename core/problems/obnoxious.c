#include "core/base/error.h"
#include "core/problems/problem.h"

static locus_code refuse(const task *task) {
    return error_set(task->error, LOCUS_INVALID, "problem", "obnoxious is not available yet");
}

const problem obnoxious_problem = {
    .name = "obnoxious",
    .summary =
        "The sites farthest from every user: anywhere in the region, or one in each neighborhood.",
    .options = OPTION_K | OPTION_CLEARANCE | OPTION_NEIGHBORHOODS,
    .needs_users = true,
    .bounded = true,
    .check = refuse,
};
