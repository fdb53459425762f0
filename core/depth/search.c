#include "core/depth/search.h"

#include "core/depth/rounds.h"

locus_code depth_search(const zone_set *zones, const domain *area, depth_goal goal,
                        const locus_runtime *runtime, depth_result *result) {
    cell_tree tree;
    locus_code code = cell_tree_init(&tree, zones, area, NULL, TREE_PRUNED)
                          ? rounds_run(&tree, (rounds_plan){.goal = goal}, runtime, result)
                          : LOCUS_NO_MEMORY;
    cell_tree_free(&tree);
    return code;
}

locus_code depth_enumerate(const zone_set *zones, const domain *area, locus_box window,
                           int64_t floor, size_t most, const locus_runtime *runtime,
                           depth_spots *witnesses) {
    size_t limit = most < SIZE_MAX - witnesses->count ? witnesses->count + most : SIZE_MAX;
    rounds_plan plan = {.goal.floor = floor, .witnesses = witnesses, .most_witnesses = limit};
    cell_tree tree;
    depth_result result = {0};
    locus_code code = cell_tree_init(&tree, zones, area, &window, TREE_BOXES_ONLY)
                          ? rounds_run(&tree, plan, runtime, &result)
                          : LOCUS_NO_MEMORY;
    cell_tree_free(&tree);
    if (code)
        return code;
    return witnesses->count > limit ? LOCUS_LIMIT : result.cut_short ? LOCUS_STOPPED : LOCUS_OK;
}
