/* Small seeded questions, most of them full of ties, duplicates and collinear points.
 *
 * A case is drawn on a board from 0 to 8, and written as integers, tenths, UTM metres or loose
 * decimals; or in degrees, at such places as the antimeridian and the poles. It is plain data, so
 * a test may change any of it before opening it or asking tests/support/oracle.h. */
#ifndef TESTS_SUPPORT_CASES_H
#define TESTS_SUPPORT_CASES_H

#include "core/locus.h"
#include "tests/support/random.h"

enum { CASE_MAX_POINTS = 32, CASE_MAX_VERTICES = 32, CASE_MAX_RUNS = 4 };

typedef enum {
    CASE_NO_REGION = 1 << 0,
    CASE_BOX = 1 << 1,
    CASE_DISC = 1 << 2,
    CASE_POLYGON = 1 << 3, /* concave, with a hole */
    CASE_ISLANDS = 1 << 4,
    CASE_LINE = 1 << 5, /* straight along y = 4 on the board, or bent */
    CASE_LOTS = 1 << 6,
    CASE_AREAS = CASE_BOX | CASE_DISC | CASE_POLYGON | CASE_ISLANDS,
    CASE_ANY_REGION = CASE_NO_REGION | CASE_AREAS | CASE_LINE | CASE_LOTS
} case_regions;

/* Zeroed, it asks for one site in the plane, among up to 9 users and 3 facilities (7 suppliers),
 * in any region that the problem takes. */
typedef struct {
    unsigned regions; /* a choice of case_regions */
    bool globe;       /* longitude and latitude, in l2; not for minsum */
    int most_users, most_facilities, most_sites;
} case_wish;

typedef struct {
    case_regions kind;
    locus_box box;
    locus_point center;
    double radius;
    locus_point points[CASE_MAX_VERTICES];
    size_t ends[CASE_MAX_RUNS], run_count;
    bool holes[CASE_MAX_RUNS];
} case_region;

typedef struct {
    locus_point origin, step;
    double length; /* of one step */
    bool loose;    /* three decimals instead of whole steps */
} case_board;

typedef struct {
    uint64_t seed;
    rng random;
    case_board board;
    locus_metric metric;
    locus_space space;
    locus_record users[CASE_MAX_POINTS], facilities[CASE_MAX_POINTS]; /* the index is the slot */
    size_t user_count, facility_count;
    case_region region;
    locus_query query; /* its own region stays NULL */
} small_case;

/* For maxcov, farthest_maxcov, cover, pull_push, minsum, minmax and maxmin, with their options
 * drawn too. Any other name gets the points and the region alone. */
small_case case_make(const char *problem, uint64_t seed, case_wish wish);

/* A place on the board in the case's coordinates; a random place; a random length, in steps. */
locus_point case_at(const small_case *made, double x, double y);
locus_point case_spot(small_case *made);
double case_length(small_case *made, int low, int high);
/* More random records, without ids. */
locus_record case_user(small_case *made);
locus_record case_supplier(small_case *made);

/* New layers and a new region, with no cache; aborts if the library refuses them. */
locus_dataset case_open(const small_case *made);
void case_close(locus_dataset *dataset);

/* Writes the case to stderr as the body of a POST /v1/solve. */
void case_print(const small_case *made);

#endif
