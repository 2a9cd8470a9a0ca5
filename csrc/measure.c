/* The measurement that ends each cycle. */
#include "engine.h"
#include "exact_sum.h"

#include <mcmcpar/tally.h>

/* How far a discrete statistic may be from a level, in spacings, before the model is at fault. */
#define LEVEL_TOLERANCE 1e-3

/* Adds the values and their squares to those of the walker's ensemble. values[0] is the statistic,
 * and the observables follow. Returns 0 if the run must end. */
static int add_to_ensemble(mc_run *run, const mc_tally *tally, int walker, const double *values) {
    const int64_t block = mc_block_of(run, walker);
    const int64_t width = 1 + tally->observables;
    const int64_t row =
        block * tally->ensemble_count + mc_ensemble_of(run, walker) - tally->first_ensemble;
    const double statistic = fmax(fmin(values[0], MC_LARGEST_VALUE), -MC_LARGEST_VALUE);
    for (int j = 0; j < width; j++) {
        const double value = j ? values[j] : statistic;
        if (!(fabs(value) <= MC_LARGEST_VALUE)) {
            mc_record_failure(run, MC_BAD_OBSERVABLE, walker, run->plan.steps, j - 1);
            return 0;
        }
        int64_t *moment = tally->moments + (row * width + j) * 2 * MC_SUM_SIZE;
        mc_sum_add(moment, value);
        mc_sum_add(moment + MC_SUM_SIZE, value * value);
    }
    tally->occupancy[row]++;
    return 1;
}

/* Adds 1 and the observables to the sums of the walker's cell, for reweighting. An interval also
 * sums their products with the position in it. */
static void add_to_cell(mc_run *run, const mc_tally *tally, int walker, const double *values) {
    const mc_grid *grid = &tally->grid;
    const double second =
        grid->second_count > 1 ? run->kernel->second(run->model, mc_state_of(run, walker)) : 0;
    const int cell = mc_cell(grid, values[0], second);
    if (cell < 0) {
        mc_record_failure(run, MC_OFF_GRID, walker, run->plan.steps, values[0]);
        return;
    }
    const double position =
        grid->edges ? (double)mc_position(grid, cell, values[0]) / MC_POSITIONS : 0;
    const int moments = grid->edges ? 2 : 1;
    const int64_t width = 1 + tally->observables;
    const int64_t row = mc_origin_of(tally, mc_block_of(run, walker)) + cell;
    for (int j = 0; j < width; j++) {
        const double value = j ? values[j] : 1;
        int64_t *sum = tally->sums + (row * width + j) * moments * MC_SUM_SIZE;
        mc_sum_add(sum, value);
        if (grid->edges) {
            mc_sum_add(sum + MC_SUM_SIZE, value * position);
        }
    }
}

static void add_values(mc_run *run, const mc_tally *tally, int walker, const double *values) {
    if (add_to_ensemble(run, tally, walker, values) && tally->observables) {
        add_to_cell(run, tally, walker, values);
    }
}

/* A walker of an even ladder pairs with the one at its temperature in the next ladder. The pair's
 * statistic is the mean of theirs. */
static void measure_pair(mc_run *run, int walker) {
    const mc_walker *headers = run->walkers.headers;
    const int ladder = walker / run->walkers.per_ladder;
    if (ladder % 2) {
        return;
    }
    int other = (ladder + 1) * run->walkers.per_ladder;
    while (headers[other].ensemble != headers[walker].ensemble) {
        other++;
    }
    const mc_tally *pairs = &run->measurements.pairs;
    const double mean = (headers[walker].statistic + headers[other].statistic) / 2;
    double *values = run->measurements.values;
    values[0] = mean;
    run->kernel->observe_pair(run->model, mc_state_of(run, walker), mc_state_of(run, other),
                              values + 1);
    mc_count_visit(&pairs->grid, mc_visits_of(pairs, mc_block_of(run, walker)),
                   mc_cell(&pairs->grid, mean, 0), mean);
    add_values(run, pairs, walker, values);
}

/* Writes a row as `Keep.row` in mcmcpar/core/plan.py describes it. There is room for it. */
static void keep_state(mc_run *run, int walker) {
    mc_keep *keep = &run->keep;
    const double statistic = mc_header_of(run, walker)->statistic;
    const int64_t index = run->walkers.numbers[walker];
    if (index >= keep->walker_limit || statistic < keep->low || statistic > keep->high) {
        return;
    }
    const int64_t head[3] = {run->cycle + 1 - keep->origin, index, mc_ensemble_of(run, walker)};
    char *row = keep->rows + keep->count * (sizeof head + sizeof statistic + keep->state_bytes);
    memcpy(row, head, sizeof head);
    memcpy(row + sizeof head, &statistic, sizeof statistic);
    memcpy(row + sizeof head + sizeof statistic, mc_state_of(run, walker), keep->state_bytes);
    keep->count++;
}

static int is_between_levels(const mc_grid *grid, double statistic) {
    const double level = (statistic - grid->origin) * grid->inverse_spacing;
    return !grid->edges && fabs(level - floor(level + 0.5)) > LEVEL_TOLERANCE;
}

void mc_measure(mc_run *run) {
    const mc_measurements *measurements = &run->measurements;
    double *values = measurements->values;
    const int keeps = run->keep.every && (run->cycle + 1 - run->keep.origin) % run->keep.every == 0;
    for (int i = 0; i < run->walkers.count && !run->failure.kind; i++) {
        const double statistic = mc_header_of(run, i)->statistic;
        if (is_between_levels(&run->plan.grid, statistic)) {
            mc_record_failure(run, MC_OFF_GRID, i, run->plan.steps, statistic);
        }
        values[0] = statistic;
        if (measurements->tally.observables) {
            run->kernel->observe(run->model, mc_state_of(run, i), values + 1);
        }
        add_values(run, &measurements->tally, i, values);
        if (measurements->pairs.observables) {
            measure_pair(run, i);
        }
        if (keeps) {
            keep_state(run, i);
        }
        mc_note_lowest(run, i, statistic);
    }
}
