#include "core/base/error.h"
#include "core/geometry/domain.h"

locus_code domain_new_inset(const locus_region *region, const frame *frame, footprint shape,
                            const locus_runtime *runtime, domain **result, locus_error *error) {
    (void)region, (void)frame, (void)shape, (void)runtime;
    *result = NULL;
    return error_set(error, LOCUS_INVALID, "problem", "footprints cannot be fitted yet");
}
