#include "core/base/error.h"

locus_code locus_covered(const locus_dataset *dataset, const locus_region *const *regions,
                         size_t count, double radius, const locus_runtime *runtime,
                         locus_coverage *results, locus_error *error) {
    (void)dataset, (void)regions, (void)count, (void)radius, (void)runtime, (void)results;
    return error_set(error, LOCUS_INVALID, NULL, "covered is not available yet");
}
