/* The gap between a node's bound and the cutoff has three parts that work can remove: the optimism
 * of boxes, the heat of the prices, and the weakness of the best placement. Each round keeps the
 * first two at a fixed share of the gap, so all three shrink together, and as they do most columns
 * and rows drop out. What is left when they stop shrinking is for branching. */
#include "core/sites/tighten.h"

#include "core/sites/reduce.h"
#include "core/sites/refine.h"

void node_free(node *here, effort *work) {
    matrix_free(&here->table, work);
    appraisal_free(&here->view);
}

typedef struct {
    contest *match;
    node *here;
    double cooling; /* the gap is this many times k times the temperature */
    double temperature;
} round_state;

static bool is_open(const round_state *state) {
    return state->here->bound > contest_cutoff(state->match);
}

static double gap_of(const round_state *state) {
    return (double)(state->here->view.bound - contest_cutoff(state->match));
}

static bool lower_bound(round_state *state, int64_t bound) {
    node *here = state->here;
    int64_t cutoff = contest_cutoff(state->match);
    here->bound = bound < here->bound ? bound : here->bound;
    if (!here->depth)
        contest_limit(state->match, here->bound > cutoff ? here->bound : cutoff);
    return is_open(state);
}

/* Each step of a round is true if the round is to go on. */
static bool appraise(round_state *state) {
    node *here = state->here;
    return prices_appraise(&here->table, state->match->k, state->temperature, &here->view,
                           state->match->work) &&
           lower_bound(state, here->view.bound) && lower_bound(state, matrix_weight(&here->table));
}

static bool improve_prices(round_state *state) {
    node *here = state->here;
    unsigned k = state->match->k;
    for (int pass = 0; pass < 4 && k > 1; pass++) {
        double gap = (double)(here->bound - contest_cutoff(state->match));
        state->temperature = greater(
            (greater(gap, gap_of(state) / 2) + (double)state->match->step) / (state->cooling * k),
            1);
        if (!prices_improve(&here->table, k, state->temperature, &here->view, state->match->work) ||
            !lower_bound(state, here->view.bound))
            return false;
    }
    return true;
}

/* ---- Placements ---- */

static void take_chosen(const matrix *table, unsigned k, lineup *team) {
    team->count = 0;
    for (uint32_t c = 0; c < table->columns.count && team->count < k; c++)
        if (table->columns.items[c].chosen)
            team->columns[team->count++] = c;
}

/* One column from each unit of mass. Neighbouring columns are rivals for one site, so this takes
 * about one from each cluster that the fractional placement favours. */
static void draw_by_mass(const node *here, unsigned k, unsigned draw, lineup *team) {
    double ahead = fmod(0.5 + 0.618034 * draw, 1);
    team->count = 0;
    for (uint32_t c = 0; c < here->table.columns.count && team->count < k; c++) {
        ahead -= here->view.mass[c];
        if (ahead < 0 && here->table.columns.items[c].usable) {
            team->columns[team->count++] = c;
            ahead++;
        }
    }
}

static void mark_chosen(matrix *table, const lineup *team) {
    for (size_t c = 0; c < table->columns.count; c++)
        table->columns.items[c].chosen = false;
    for (size_t i = 0; i < team->count; i++)
        table->columns.items[team->columns[i]].chosen = true;
}

static bool find_placements(round_state *state, unsigned draws) {
    contest *match = state->match;
    matrix *table = &state->here->table;
    int64_t best = -1;
    for (unsigned attempt = 0; attempt <= draws && is_open(state); attempt++) {
        if (attempt)
            draw_by_mass(state->here, match->k, match->draws++, &match->team);
        else
            take_chosen(table, match->k, &match->team);
        bool going = swaps_improve(table, match->land->zones, match->k, &match->team, match->work);
        contest_offer(match, table, &match->team);
        if (!going)
            return false;
        if (match->team.value > best) {
            best = match->team.value;
            mark_chosen(table, &match->team);
        }
    }
    return lower_bound(state, state->here->bound);
}

/* ---- Columns ---- */

static bool drop_hopeless(round_state *state) {
    node *here = state->here;
    effort *work = state->match->work;
    size_t count = here->table.columns.count, kept = 0;
    int64_t least = here->view.top - (here->view.bound - contest_cutoff(state->match));
    bool *keep = array_new(count, sizeof *keep);
    if (!effort_got(work, keep))
        return false;
    for (size_t c = 0; c < count; c++)
        kept += keep[c] = here->view.score[c] > least;
    bool going =
        kept > count - (count + 15) / 16 || (matrix_keep(&here->table, keep, work) &&
                                             reduce_rows(&here->table, work) && appraise(state));
    free(keep);
    return going;
}

/* About how much of each column's score a site in it would not get. A row counts for a little even
 * if it has no price, since placements are worth weights. */
static double *measure_doubt(const node *here) {
    const matrix *table = &here->table;
    double *doubt = calloc(table->columns.count, sizeof *doubt);
    if (!doubt)
        return NULL;
    double share = 1.0 / 16;
    for (size_t r = 0; r < table->rows.count; r++) {
        const matrix_row *row = &table->rows.items[r];
        const uint32_t *doubts = matrix_doubts(table, row);
        double half = greater((double)row->price, (double)row->weight * share) / 2;
        for (uint32_t i = 0; i < row->doubt_count; i++)
            doubt[doubts[i]] += half;
    }
    for (size_t c = 0; c < table->columns.count; c++)
        if (!table->columns.items[c].usable)
            doubt[c] += (double)here->view.score[c] + 1;
    return doubt;
}

/* Marks the boxes near the top score that are in more doubt than most; false if there is too little
 * optimism left to be worth refining. */
static bool mark_doubtful(const round_state *state, const double *doubt, bool *marks) {
    const node *here = state->here;
    const matrix_column *columns = here->table.columns.items;
    double optimism = 0;
    for (size_t c = 0; c < here->table.columns.count; c++)
        optimism += here->view.mass[c] * doubt[c];
    double usual = optimism / state->match->k;
    double reach = 1 * usual + 4 * state->temperature;
    double thr = 0.5 * usual;
    bool any = false;
    for (size_t c = 0; c < here->table.columns.count; c++) {
        bool near_top = (double)(here->view.top - here->view.score[c]) <= reach;
        marks[c] = !columns[c].exact &&
                   (columns[c].chosen || doubt[c] == 0 || (near_top && doubt[c] >= thr));
        any |= marks[c];
    }
    return any && (state->match->k == 1 || optimism > 0.1 * gap_of(state) ||
                   (here->view.bound >= matrix_weight(&here->table) * 0.99 &&
                    state->match->value < here->bound / 2));
}

static bool refine_doubtful(round_state *state, bool *refined) {
    node *here = state->here;
    effort *work = state->match->work;
    double *doubt = measure_doubt(here);
    bool *marks = array_new(here->table.columns.count, sizeof *marks);
    bool going = effort_got(work, doubt && marks);
    *refined = going && mark_doubtful(state, doubt, marks);
    free(doubt);
    if (*refined)
        going = refine_columns(state->match->land, &here->table, marks, work) && appraise(state);
    free(marks);
    return going;
}

static bool reduce(round_state *state) {
    matrix *table = &state->here->table;
    effort *work = state->match->work;
    return reduce_columns(table, work) && reduce_rows(table, work) && appraise(state);
}

bool tighten(contest *match, node *here) {
    round_state state = {match, here, 8, 1};
    /* One site counts no row twice, so the best prices are the weights. */
    for (size_t r = 0; r < here->table.rows.count && match->k == 1; r++)
        here->table.rows.items[r].price = here->table.rows.items[r].weight;
    if (!appraise(&state))
        return false;
    for (unsigned stalls = 0; stalls < 3;) {
        double before = (double)(here->bound - contest_cutoff(match));
        bool refined;
        if (!improve_prices(&state) || !find_placements(&state, match->k > 1) ||
            !drop_hopeless(&state) || !refine_doubtful(&state, &refined))
            return false;
        if (refined || (double)(here->bound - contest_cutoff(match)) < 0.85 * before)
            continue;
        if (!reduce(&state))
            return false;
        stalls++;
        state.cooling *= 2;
    }
    return true;
}
