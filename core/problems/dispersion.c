#include "core/base/error.h"
#include "core/problems/problem.h"

static locus_code refuse(const task *task) {
    return error_set(task->error, LOCUS_INVALID, "problem", "dispersion is not available yet");
}

const problem dispersion_problem = {
    .name = "dispersion",
    .summary = "Exactly k sites, a separation apart, as far as can be from every user.",
    .options = OPTION_K | OPTION_CLEARANCE | OPTION_SEPARATION,
    .needs_users = true,
    .bounded = true,
    .check = refuse,
};
