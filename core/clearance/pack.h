/* Whether k separated sites fit where there is a level of clearance. */
#ifndef CORE_CLEARANCE_PACK_H
#define CORE_CLEARANCE_PACK_H

#include "core/clearance/spacing.h"

/* The separation must be more than a tie. Spends the rule's steps. */
verdict pack_sites(spacing *rule, layout *found);

#endif
