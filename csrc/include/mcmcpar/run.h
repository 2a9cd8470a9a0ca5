/* Private: what the engine and a model's chain loop share while a rank runs its walkers. */
#ifndef MCMCPAR_RUN_H
#define MCMCPAR_RUN_H

#include "random.h"
#include "setup.h"

typedef struct {
    mc_rng rng;
    double statistic;
    int32_t ensemble;
    int32_t anchor; /* the post it touched last, for counting crossings; -1 if none */
    int32_t end;    /* the end of the range it touched last: -1, 1, or 0 if none */
    int32_t failed; /* tells the other ranks of its team to stop */
} mc_walker;

/* Cells of the statistic: equally spaced levels, or intervals if `edges` is set. With a second
 * statistic each level is split into `second_count` cells. */
typedef struct {
    int32_t count, second_count;
    double origin, inverse_spacing, second_origin, second_inverse_spacing;
    const double *edges;
} mc_grid;

/* w(s) = offset - beta * max(s, floor) + table[cell of s] */
typedef struct {
    double beta, floor, offset;
    const double *table, *slopes;
    const double *shape; /* of a random walk's steps */
} mc_ensemble;

/* Every entry is an integer, so that totals do not depend on the order of their terms. */
typedef struct {
    int64_t *visits;    /* [block][cell][1, or 4 moments of the position within the cell] */
    int64_t *sums;      /* [block][cell][1 + observables][1 or 2 moments][exact sum] */
    int64_t *occupancy; /* [block][ensemble] */
    int64_t *moments;   /* [block][ensemble][statistic, observables][2 powers][exact sum] */
    mc_grid grid;
    int observables;
} mc_tally;

enum { MC_FINE, MC_NOT_A_NUMBER, MC_OFF_GRID, MC_BAD_OBSERVABLE, MC_NO_START, MC_ELSEWHERE };
enum { MC_NO_EXCHANGE, MC_SWAP, MC_TEMPER, MC_RINGS };

typedef struct mc_run mc_run;

typedef struct {
    size_t size;
    void (*setup)(void *model, mc_setup *);
    void (*start)(void *model, void *state, mc_rng *);
    double (*statistic)(void *model, const void *state);
    double (*second)(void *model, const void *state);
    void (*advance)(void *model, mc_run *);
    double (*force)(void *model, mc_run *, int walker, int keep);
    void (*observe)(void *model, const void *state, double *values);
    void (*observe_pair)(void *model, const void *, const void *, double *values);
} mc_model;

/* Equi-energy rings. Each walker's row holds states of the level above it. */
typedef struct {
    int count, capacity, running_from, trade;
    const double *edges;
    char *rows;
    int64_t row_size, *offers;
} mc_rings;

/* Rows of (cycle, walker, ensemble, statistic, leading bytes of the state). */
typedef struct {
    int64_t every, origin, walker_limit, state_bytes, count;
    double low, high;
    char *rows;
} mc_keep;

struct mc_run {
    const mc_model *kernel;
    void *model;

    /* The arrays hold whole teams. This rank advances first .. last - 1 of them. */
    mc_walker *walkers;
    char *states;
    const int32_t *groups;
    int64_t state_size, index_offset;
    int count, first, last, rungs;

    const mc_ensemble *ensembles;
    int ensemble_count;
    mc_grid grid;
    int64_t cycle, steps, stride;
    int exchange, rule, blocks_by_ensemble, vector_width;

    mc_tally tally, pairs;
    double *values;
    int64_t *exchange_counts; /* [ensemble][tried, accepted] */
    int64_t *infinite;

    /* Step sizes are powers of sqrt(2), one per zone (a region of cells, or else an ensemble)
     * and kind of move. */
    const int32_t *zone_of_cell, *step_powers;
    int move_kinds;
    int64_t *move_counts; /* [zone][kind][tried, accepted] */

    const int32_t *bin_of_cell;
    int reach;
    int64_t *transitions; /* [bin][2 * reach + 1 changes of bin, then all trials] */

    const int32_t *posts;
    int post_count, posts_are_cells;
    int64_t *crossings; /* [post_count - 1 stretches, then end to end] */

    const uint32_t *thresholds; /* for vector lanes: [ensemble][level, unless linear][change] */
    int linear;

    mc_rings rings;
    mc_keep keep;

    double lowest;
    int64_t lowest_cycle, lowest_walker;
    char *lowest_state;

    int failure, failed_walker;
    int64_t failed_step;
    double failed_value;
};

MC_INLINE void *mc_state_of(const mc_run *run, int walker) {
    return run->states + walker * run->state_size;
}

/* A plan with one ensemble puts every walker in it, whatever its rung. */
MC_INLINE int mc_ensemble_of(const mc_run *run, int walker) {
    return run->ensemble_count > 1 ? run->walkers[walker].ensemble : 0;
}

MC_INLINE int mc_block_of(const mc_run *run, int walker) {
    return run->blocks_by_ensemble ? mc_ensemble_of(run, walker) : run->groups[walker];
}

/* How many of the ascending `edges` are at most `value`. */
MC_INLINE int mc_rank_among(const double *edges, int count, double value) {
    if (!count) return 0;
    const double *base = edges;
    for (int half; count > 1; count -= half) {
        half = count / 2;
        base += (base[half] <= value) * half;
    }
    return (int)(base - edges) + (*base <= value);
}

/* -1 if the statistic is beyond the levels. Intervals catch every value. */
MC_INLINE int mc_cell(const mc_grid *grid, double statistic, double second) {
    if (grid->edges) return mc_rank_among(grid->edges + 1, grid->count - 1, statistic);
    const double level = (statistic - grid->origin) * grid->inverse_spacing + 0.5;
    if (!(level >= 0 && level < grid->count)) return -1;
    if (grid->second_count == 1) return (int)level;
    const double column = (second - grid->second_origin) * grid->second_inverse_spacing + 0.5;
    if (!(column >= 0 && column < grid->second_count)) return -1;
    return (int)level * grid->second_count + (int)column;
}

MC_INLINE double mc_weight_in(const mc_ensemble *ensemble, double statistic, int cell) {
    const double linear =
        -ensemble->beta * (statistic > ensemble->floor ? statistic : ensemble->floor);
    if (!ensemble->table) return linear;
    return cell < 0 ? -INFINITY : linear + ensemble->table[cell];
}

static inline void mc_record_failure(mc_run *run, int kind, int walker, int64_t step,
                                     double value) {
    if (run->failure) return;
    run->failure = kind, run->failed_walker = walker, run->failed_value = value;
    run->failed_step = run->cycle * run->steps + step;
}

#endif
