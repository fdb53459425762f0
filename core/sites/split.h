/* What takes the place of one box when a matrix is refined: smaller boxes, or exact points. */
#ifndef CORE_SITES_SPLIT_H
#define CORE_SITES_SPLIT_H

#include "core/sites/matrix.h"
#include "core/sites/scene.h"

/* A box's column, with the zones that it is in doubt about, in the order of their rows. */
typedef struct {
    const matrix_column *column;
    const uint32_t *zones;
    size_t count;
} doubtful_box;

enum { SPLIT_MOST_RINGS = 8, SPLIT_MOST_PARTS = 8 * SPLIT_MOST_RINGS + 1 };

/* The column for a box; false if no site may stand in it. */
bool split_column_of(const scene *land, locus_box box, matrix_column *column);

/* Cuts the box where that settles the most doubts. Neighbouring parts come next to each other. */
size_t split_box(const scene *land, doubtful_box whole, locus_box parts[SPLIT_MOST_PARTS]);

/* Whether a facility in the box lies on many of its zones' rims, and if so, where it is. */
bool split_finds_facility(const scene *land, doubtful_box whole, locus_point *facility);

#endif
