/* The measurement that ends each cycle. */
#include "engine.h"
#include "exact_sum.h"

#include <mcmcpar/tally.h>

#define LARGEST_VALUE 1e150 /* its square is still finite */

/* values[0] is the statistic, and the observables follow. */
static void add_values(mc_run *run, const mc_tally *tally, int walker, const double *values) {
    const mc_grid *grid = &tally->grid;
    const int64_t block = mc_block_of(run, walker), width = 1 + tally->observables;
    const int64_t slot = block * run->ensemble_count + mc_ensemble_of(run, walker);
    int64_t *moment = tally->moments + slot * width * 2 * MC_SUM_SIZE;
    for (int j = 0; j < width; j++, moment += 2 * MC_SUM_SIZE) {
        const double value = j ? values[j] : fmax(fmin(values[0], LARGEST_VALUE), -LARGEST_VALUE);
        if (!(fabs(value) <= LARGEST_VALUE)) {
            mc_record_failure(run, MC_BAD_OBSERVABLE, walker, run->steps, j - 1);
            return;
        }
        mc_sum_add(moment, value);
        mc_sum_add(moment + MC_SUM_SIZE, value * value);
    }
    tally->occupancy[slot]++;
    if (!tally->observables) return;

    const double second =
        grid->second_count > 1 ? run->kernel->second(run->model, mc_state_of(run, walker)) : 0;
    const int cell = mc_cell(grid, values[0], second), moments = grid->edges ? 2 : 1;
    if (cell < 0) {
        mc_record_failure(run, MC_OFF_GRID, walker, run->steps, values[0]);
        return;
    }
    const double position =
        grid->edges ? (double)mc_position(grid, cell, values[0]) / MC_POSITIONS : 0;
    int64_t *sum = tally->sums + (block * grid->count * grid->second_count + cell) * width *
                                     moments * MC_SUM_SIZE;
    for (int j = 0; j < width; j++, sum += moments * MC_SUM_SIZE) {
        mc_sum_add(sum, j ? values[j] : 1);
        if (grid->edges) mc_sum_add(sum + MC_SUM_SIZE, (j ? values[j] : 1) * position);
    }
}

/* A walker of an even ladder pairs with the one at its temperature in the next ladder. */
static void measure_pair(mc_run *run, int walker) {
    const int ladder = walker / run->rungs;
    if (ladder % 2) return;
    int other = (ladder + 1) * run->rungs;
    while (run->walkers[other].ensemble != run->walkers[walker].ensemble) other++;
    const mc_tally *pairs = &run->pairs;
    const double mean = (run->walkers[walker].statistic + run->walkers[other].statistic) / 2;
    run->values[0] = mean;
    run->kernel->observe_pair(run->model, mc_state_of(run, walker), mc_state_of(run, other),
                              run->values + 1);
    mc_count_visit(&pairs->grid, mc_visits_of(pairs, mc_block_of(run, walker)),
                   mc_cell(&pairs->grid, mean, 0), mean);
    add_values(run, pairs, walker, run->values);
}

static void keep_state(mc_run *run, int walker) {
    mc_keep *keep = &run->keep;
    const double statistic = run->walkers[walker].statistic;
    const int64_t head[3] = {run->cycle + 1 - keep->origin, run->index_offset + walker,
                             mc_ensemble_of(run, walker)};
    if (head[1] >= keep->walker_limit || statistic < keep->low || statistic > keep->high) return;
    char *row = keep->rows + keep->count++ * (sizeof head + sizeof statistic + keep->state_bytes);
    memcpy(row, head, sizeof head);
    memcpy(row + sizeof head, &statistic, sizeof statistic);
    memcpy(row + sizeof head + sizeof statistic, mc_state_of(run, walker), keep->state_bytes);
}

static int between_levels(const mc_grid *grid, double statistic) {
    const double level = (statistic - grid->origin) * grid->inverse_spacing;
    return !grid->edges && fabs(level - floor(level + 0.5)) > 1e-3;
}

void mc_measure(mc_run *run) {
    const int keeps = run->keep.every && (run->cycle + 1 - run->keep.origin) % run->keep.every == 0;
    for (int i = run->first; i < run->last && !run->failure; i++) {
        const double statistic = run->values[0] = run->walkers[i].statistic;
        if (between_levels(&run->grid, statistic))
            mc_record_failure(run, MC_OFF_GRID, i, run->steps, statistic);
        if (run->tally.observables)
            run->kernel->observe(run->model, mc_state_of(run, i), run->values + 1);
        add_values(run, &run->tally, i, run->values);
        if (run->pairs.observables) measure_pair(run, i);
        if (keeps) keep_state(run, i);
        mc_note_lowest(run, i, statistic);
    }
}
