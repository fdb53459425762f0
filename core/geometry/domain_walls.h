#ifndef CORE_GEOMETRY_DOMAIN_WALLS_H
#define CORE_GEOMETRY_DOMAIN_WALLS_H
#include <stdlib.h>
struct walls;
static inline void walls_free(struct walls *set) {
    free(set);
}
#endif
