/* Users are read twice, to count them and then to deal them into the cells of a coarse grid, and
 * each cell is then sorted while it is in the processor's cache. O(n), on all threads. */
#include "core/depth/zone_order.h"

#include "core/base/runtime.h"
#include "core/data/layer.h"
#include "core/depth/zone_store.h"

#include <stdatomic.h>

enum { MOST_SLICES = 32, PAGES_PER_SLICE = 32, MOST_CELL_BITS = 10, USERS_PER_CELL = 2048 };

order_grid order_grid_over(locus_box bounds) {
    double side = greater(bounds.x1 - bounds.x0, bounds.y1 - bounds.y0);
    return (order_grid){{bounds.x0, bounds.y0}, side > 1e-200 ? (1U << ORDER_BITS) / side : 0};
}

void order_gather(void *to, const void *from, size_t item_size, const keyed *order, size_t count) {
    char *target = to;
    const char *source = from;
    /* A loop for each size, so that each copy is one instruction. */
    for (size_t i = 0; item_size == 8 && i < count; i++)
        memcpy(target + 8 * i, source + 8 * order[i].item, 8);
    for (size_t i = 0; item_size == 4 && i < count; i++)
        memcpy(target + 4 * i, source + 4 * order[i].item, 4);
    for (size_t i = 0; item_size == 1 && i < count; i++)
        target[i] = source[order[i].item];
}

typedef struct {
    zone_set *set;
    const locus_layer *users;
    const locus_runtime *runtime;
    order_grid grid;
    int shift; /* from a key to its cell */
    size_t slices, cells;
    size_t *next; /* [slice][cell]: a count, and then where that slice's next user there goes */
    bool dealing;
    double total[MOST_SLICES];
    ARRAY(keyed) scratch[RUNTIME_MAX_WORKERS];
    atomic_bool failed;
} dealer;

static void read_slice(void *argument, size_t slice, unsigned worker) {
    (void)worker;
    dealer *deal = argument;
    zone_set *set = deal->set;
    bool as_given = set->frame.space == LOCUS_PLANE && !set->frame.turned;
    size_t pages = layer_page_count(deal->users), *next = deal->next + slice * deal->cells;
    double total = 0;
    if (runtime_stopped(deal->runtime))
        return;
    for (size_t p = pages * slice / deal->slices; p < pages * (slice + 1) / deal->slices; p++) {
        layer_page page = layer_page_at(deal->users, p);
        const double *weights = page.column[LOCUS_WEIGHT];
        for (uint32_t i = 0; i < page.count; i++) {
            locus_point at = {page.column[LOCUS_X][i], page.column[LOCUS_Y][i]};
            if (isnan(at.x))
                continue;
            at = as_given ? at : frame_in(&set->frame, at);
            size_t index = next[order_key(&deal->grid, at) >> deal->shift]++;
            if (!deal->dealing)
                continue;
            set->columns.shape[0][index] = at.x;
            set->columns.shape[1][index] = at.y;
            total += set->weight[index] = weights ? given_or(weights[i], 1) : 1;
            set->slot[index] = page.first + i;
        }
    }
    deal->total[slice] = total;
}

static void permute(void *items, size_t item_size, const keyed *order, size_t count,
                    void *scratch) {
    order_gather(scratch, items, item_size, order, count);
    memcpy(items, scratch, count * item_size);
}

static void sort_cell(void *argument, size_t cell, unsigned worker) {
    dealer *deal = argument;
    const size_t *ends = deal->next + (deal->slices - 1) * deal->cells;
    size_t from = cell ? ends[cell - 1] : 0, count = ends[cell] - from;
    if (count < 2 || runtime_stopped(deal->runtime))
        return;
    if (!ARRAY_RESERVE(&deal->scratch[worker], 2 * count)) {
        deal->failed = true;
        return;
    }
    keyed *order = deal->scratch[worker].items, *spare = order + count;
    double *x = deal->set->columns.shape[0] + from, *y = deal->set->columns.shape[1] + from;
    /* A grid of its own keeps the order fine when a far point has stretched the coarse one. */
    locus_box bounds = BOX_EMPTY;
    for (size_t i = 0; i < count; i++)
        bounds = box_with(bounds, (locus_point){x[i], y[i]});
    order_grid grid = order_grid_over(bounds);
    for (size_t i = 0; i < count; i++)
        order[i] = (keyed){order_key(&grid, (locus_point){x[i], y[i]}), (int64_t)i};
    sort_keyed(order, spare, count);
    permute(x, sizeof *x, order, count, spare);
    permute(y, sizeof *y, order, count, spare);
    permute(deal->set->weight + from, sizeof(double), order, count, spare);
    permute(deal->set->slot + from, sizeof(uint32_t), order, count, spare);
}

static void counts_to_starts(dealer *deal) {
    size_t start = 0;
    for (size_t cell = 0; cell < deal->cells; cell++)
        for (size_t slice = 0; slice < deal->slices; slice++) {
            size_t *entry = &deal->next[slice * deal->cells + cell], count = *entry;
            *entry = start;
            start += count;
        }
}

locus_code order_users(zone_set *set, const locus_layer *users, locus_box bounds,
                       const locus_runtime *runtime) {
    int cell_bits = 0;
    while (cell_bits < MOST_CELL_BITS && set->columns.count >> cell_bits > USERS_PER_CELL)
        cell_bits += 2;
    size_t slices = layer_page_count(users) / PAGES_PER_SLICE + 1;
    dealer deal = {.set = set,
                   .users = users,
                   .runtime = runtime,
                   .grid = order_grid_over(bounds),
                   .shift = 2 * ORDER_BITS - cell_bits,
                   .slices = slices < MOST_SLICES ? slices : MOST_SLICES,
                   .cells = (size_t)1 << cell_bits};
    if (!(deal.next = calloc(deal.slices * deal.cells, sizeof *deal.next)))
        return LOCUS_NO_MEMORY;
    runtime_for(runtime, deal.slices, read_slice, &deal);
    counts_to_starts(&deal);
    deal.dealing = true;
    runtime_for(runtime, deal.slices, read_slice, &deal);
    runtime_for(runtime, deal.cells, sort_cell, &deal);

    double total = 0;
    for (size_t slice = 0; slice < deal.slices; slice++)
        total += deal.total[slice];
    zone_set_scale(set, total, lesser(total, greater(layer_ranges(users).high[LOCUS_WEIGHT], 1)));
    for (size_t worker = 0; worker < RUNTIME_MAX_WORKERS; worker++)
        free(deal.scratch[worker].items);
    free(deal.next);
    return deal.failed ? LOCUS_NO_MEMORY : runtime_stopped(runtime) ? LOCUS_STOPPED : LOCUS_OK;
}
