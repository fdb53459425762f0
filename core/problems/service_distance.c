/* minmax and maxmin: of the sites that win enough users, the one whose farthest user is nearest, or
 * whose nearest is farthest (Cabello et al., "Facility location problems in the plane based on
 * reverse nearest neighbor queries"). */
#include "core/problems/problems.h"
#include "core/service/service.h"
#include "core/zones/zones.h"

#define OPTIONS (OPTION_TIES | OPTION_RADIUS | OPTION_AT_LEAST | OPTION_WEIGHTED_DISTANCE)

static zone_rule zones(const task *task) {
    return problem_named("maxcov")->zones(task);
}

const problem minmax_problem = {
    .name = "minmax",
    .summary = "Of the sites that win enough users, find the one whose farthest user is nearest.",
    .options = OPTIONS,
    .needs_users = true,
    .needs_facilities = true,
    .minimises = true,
    .zones = zones,
    .solve = service_solve,
    .evaluate = service_evaluate,
};

const problem maxmin_problem = {
    .name = "maxmin",
    .summary = "Of the sites that win enough users, find the one whose nearest user is farthest.",
    .options = OPTIONS,
    .needs_users = true,
    .needs_facilities = true,
    .zones = zones,
    .solve = service_solve,
    .evaluate = service_evaluate,
};
