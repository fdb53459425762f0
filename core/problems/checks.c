/* The checks that every question passes before a solver sees it. */
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/runtime.h"
#include "core/geometry/frame.h"
#include "core/problems/problems.h"

#include <stdio.h>
#include <string.h>

locus_query locus_query_for(const char *problem) {
    return (locus_query){.problem = problem,
                         .k = 1,
                         .radius = NAN,
                         .width = NAN,
                         .height = NAN,
                         .at_least = NAN,
                         .at_most = NAN,
                         .separation = NAN,
                         .clearance = NAN};
}

/* The names of the problems that take all of `options`, with commas between. */
static void list_problems(unsigned options, char *names, size_t size) {
    const problem *row;
    names[0] = '\0';
    for (size_t i = 0; (row = problem_at(i)); i++) {
        size_t used = strlen(names);
        if ((row->options & options) == options)
            snprintf(names + used, size - used, "%s%s", used ? ", " : "", row->name);
    }
}

static locus_code check_options(const problem *problem, const locus_query *query,
                                locus_error *error) {
    const struct {
        const char *field, *words;
        unsigned option;
        bool given;
    } uses[] = {
        {"k", "k above 1", OPTION_K, query->k > 1},
        {"method", "the sweep method", OPTION_METHOD, query->sweep},
        {"ties", NULL, OPTION_TIES, query->ties_new},
        {"radius", NULL, OPTION_RADIUS, !isnan(query->radius)},
        {"width", NULL, OPTION_SIZE, !isnan(query->width)},
        {"height", NULL, OPTION_SIZE, !isnan(query->height)},
        {"at_least", NULL, OPTION_AT_LEAST, !isnan(query->at_least) && !problem->counting},
        {"weighted_distance", NULL, OPTION_WEIGHTED_DISTANCE, query->weighted_distance},
        {"separation", NULL, OPTION_SEPARATION, !isnan(query->separation)},
        {"clearance", NULL, OPTION_CLEARANCE, !isnan(query->clearance)},
        {"neighborhoods", NULL, OPTION_NEIGHBORHOODS, query->neighborhood_count > 0},
    };
    for (size_t i = 0; i < COUNT_OF(uses); i++) {
        if (!uses[i].given || problem->options & uses[i].option)
            continue;
        char names[160];
        list_problems(uses[i].option, names, sizeof names);
        return error_set(error, LOCUS_INVALID, uses[i].field,
                         "%s does not take %s; leave it out, or choose from: %s", problem->name,
                         uses[i].words ? uses[i].words : uses[i].field, names);
    }
    if (!isnan(query->at_most) && !(problem->counting && problem->minimises))
        return error_set(error, LOCUS_INVALID, "at_most",
                         "at_most is only for a level set of minsum; use at_least");
    if (query->sweep && query->k > 1)
        return error_set(error, LOCUS_INVALID, "method",
                         "the sweep places one site; leave out method, or set k to 1");
    return LOCUS_OK;
}

static locus_code check_numbers(const locus_query *query, locus_error *error) {
    if (query->k < 1)
        return error_set(error, LOCUS_INVALID, "k", "k must be at least 1");
    if (!(query->epsilon >= 0 && query->epsilon < 1))
        return error_set(error, LOCUS_INVALID, "epsilon",
                         "epsilon is a share of the bound: at least 0, and less than 1");
    const struct {
        const char *field;
        double value;
    } lengths[] = {{"radius", query->radius},
                   {"width", query->width},
                   {"height", query->height},
                   {"separation", query->separation},
                   {"clearance", query->clearance}};
    for (size_t i = 0; i < COUNT_OF(lengths); i++)
        if (lengths[i].value < 0 || lengths[i].value > LARGEST_NUMBER)
            return error_set(error, LOCUS_INVALID, lengths[i].field,
                             "%s is %g; it must be from 0 to 1e15", lengths[i].field,
                             lengths[i].value);
    return LOCUS_OK;
}

static locus_code check_layers(const problem *problem, const locus_dataset *dataset,
                               locus_error *error) {
    if (problem->needs_users && !locus_layer_count(dataset->users))
        return error_set(error, LOCUS_NO_USERS, NULL,
                         "%s needs users, and the dataset has none; upload its users first",
                         problem->name);
    if (problem->needs_facilities && !locus_layer_count(dataset->facilities))
        return error_set(error, LOCUS_NO_FACILITIES, NULL,
                         "%s needs facilities, and the dataset has none; upload its facilities "
                         "first%s",
                         problem->name,
                         problem->needs_users ? ", or ask for cover, which needs only users" : "");
    return LOCUS_OK;
}

locus_code task_open(task *task, const locus_dataset *dataset, const locus_query *query,
                     const locus_runtime *runtime, locus_error *error) {

    const problem *problem = problem_named(query->problem);
    *task = (struct task){.problem = problem,
                          .dataset = dataset,
                          .query = query,
                          .region = query->region ? query->region : dataset->region,
                          .runtime = runtime ? runtime : &RUNTIME_PLAIN,
                          .error = error};
    if (!problem) {
        char names[160];
        list_problems(0, names, sizeof names);
        return error_set(error, LOCUS_INVALID, "problem", "problem must be one of: %s", names);
    }
    locus_code code = check_numbers(query, error);
    if (!code)
        code = check_options(problem, query, error);
    if (!code)
        code = check_layers(problem, dataset, error);
    if (!code && !task->region && problem->bounded && !query->neighborhood_count) {
        code = locus_region_box(frame_data_box(dataset), &task->default_region, error);
        task->region = task->default_region;
    }
    if (!code && problem->check)
        code = problem->check(task);
    if (code)
        task_close(task);
    return code;
}

void task_close(task *task) {
    locus_region_release(task->default_region);
    task->default_region = NULL;
}
