/* Private: what the engine and a model's chain loop share while a rank runs its walkers.
 * mcmcpar/kernels/native.pyx fills these structures, and Python owns every array in them. */
#ifndef MCMCPAR_RUN_H
#define MCMCPAR_RUN_H

#include "random.h"
#include "setup.h"

/* All of a walker but its state. Checkpoints hold these bytes as they are, and WALKER in
 * mcmcpar/kernels/engine.py describes them to NumPy. */
typedef struct {
    mc_rng rng;
    double statistic;
    int32_t ensemble;
    int32_t last_milestone; /* the cell or rung of the one it touched last; -1 if none */
    int32_t end;            /* the end of the range it touched last: -1, 1, or 0 if none */
    int32_t peak;           /* the statistic's largest magnitude since it was fresh: rounding.h */
} mc_walker;

/* Cells of the statistic: equally spaced levels, or intervals if `edges` is set. With a second
 * statistic each level is split into `second_count` cells. */
typedef struct {
    int32_t count;
    int32_t second_count;
    double origin, inverse_spacing;
    double second_origin, second_inverse_spacing;
    const double *edges; /* count + 1 of them, ascending */
} mc_grid;

/* The log-weight w(s) = offset - beta * max(s, floor) + table[cell of s]. */
typedef struct {
    double beta;
    double floor; /* the equi-energy sampler's energy level; otherwise -INFINITY */
    double offset;
    const double *table;  /* NULL under a temperature */
    const double *slopes; /* of the table, for Hamiltonian moves; may be NULL */
    const double *shape;  /* of a random walk's steps; may be NULL */
    /* The cells that the table and its slopes cover. All others are forbidden. */
    int32_t first_cell, cell_count;
} mc_ensemble;

/* A number for each cell that this rank's walkers can come near. */
typedef struct {
    const int32_t *values; /* NULL if the plan has none */
    int32_t first_cell, last_cell;
} mc_by_cell;

/* Every entry is an integer, so that totals do not depend on the order of their terms. A rank
 * tallies only the cells and ensembles that its walkers can be in. */
typedef struct {
    int64_t *visits;    /* [block][cell][1, or 4 moments of the position within the cell] */
    int64_t *sums;      /* [block][cell][1 + observables][1 or 2 moments][exact sum] */
    int64_t *occupancy; /* [block][ensemble] */
    int64_t *moments;   /* [block][ensemble][statistic, observables][2 powers][exact sum] */
    mc_grid grid;
    int observables;
    const int32_t *first_cells; /* of each block */
    int cell_count;             /* in a block */
    int first_ensemble, ensemble_count;
} mc_tally;

typedef struct mc_run mc_run;

/* What a model's library exports, as `mcmcpar_model`. chain.h fills it in. */
typedef struct {
    size_t size; /* of the type `model` */
    void (*setup)(void *model, mc_setup *);
    void (*start)(void *model, void *state, mc_rng *);
    double (*statistic)(void *model, const void *state);
    double (*second)(void *model, const void *state);
    void (*advance)(void *model, mc_run *);
    double (*force)(void *model, mc_run *, int walker, int keep);
    void (*observe)(void *model, const void *state, double *values);
    void (*observe_pair)(void *model, const void *, const void *, double *values);
} mc_model;

/* This rank's walkers, ladder by ladder. It holds as many of each ladder. */
typedef struct {
    mc_walker *headers;
    char *states;
    const int64_t *numbers; /* of each walker, among those of all ranks */
    const int32_t *groups;  /* of each walker */
    int64_t state_size;     /* in bytes */
    int count;
    int per_ladder;
} mc_walkers;

/* What the walkers sample, and for how long between two exchanges. */
typedef struct {
    const mc_ensemble *ensembles; /* from cold to hot, or from the lowest window up */
    int ensemble_count;
    mc_grid grid;
    int64_t steps;  /* of each walker in a cycle */
    int64_t stride; /* steps between two counted visits */
} mc_plan;

/* For step.h. Step sizes are powers of sqrt(2), tuned for each region and kind of move. A region
 * is a range of cells, or without `region_of_cell` an ensemble. */
typedef struct {
    mc_by_cell region_of_cell;
    const int32_t *powers; /* [region][kind] */
    int64_t *counts;       /* [region][kind][tried, accepted] */
    int kinds;
} mc_step_sizes;

/* For tally.h: the counts of the transition-matrix estimator. */
typedef struct {
    mc_by_cell bin_of_cell;
    int64_t *counts; /* [bin][2 * reach + 1 changes of bin, then all trials]; NULL if unwanted */
    int reach;       /* the largest change of bin that is followed */
} mc_transitions;

/* For tally.h: the places between which walkers' crossings are counted. */
typedef struct {
    const int32_t *places; /* ascending */
    int64_t *crossings;    /* [count - 1 spans, then end to end] */
    int count;
    int are_cells; /* otherwise they are rungs */
} mc_milestones;

/* For the SIMD lanes of the spin models. mcmcpar/kernels/lanes.py makes the thresholds. */
typedef struct {
    const uint32_t *thresholds; /* [ensemble][level, unless linear][kind of move]; NULL if off */
    const int32_t *rows;        /* [ensemble]: where its thresholds of level 0 are, or would be */
    int linear;                 /* every ensemble is a plain temperature */
    int reach;                  /* the largest change of level in one move */
    int vector_width;           /* in bytes */
} mc_lanes;

/* For measure.c, and for the visits that the chain loop counts. */
typedef struct {
    mc_tally tally;
    mc_tally pairs;         /* of two replicas at one temperature, if it has observables */
    int blocks_by_ensemble; /* otherwise by group */
    double *values;         /* scratch space for a statistic and its observables */
    int64_t *infinite;      /* counts the proposals whose statistic was infinite */
} mc_measurements;

/* For measure.c: rows of (cycle, walker, ensemble, statistic, leading bytes of the state). */
typedef struct {
    int64_t every;        /* cycles between two rows of a walker; 0 keeps nothing */
    int64_t origin;       /* the cycle that they count from */
    int64_t walker_limit; /* walkers from this index on are not kept */
    int64_t state_bytes;
    double low, high; /* the range of the statistic that is kept */
    char *rows;
    int64_t count; /* of the rows written */
} mc_keep;

/* For exchange.c: equi-energy rings. Each walker's row holds states of the rung above it. */
typedef struct {
    int count;           /* of rings in a row */
    int capacity;        /* states in a ring */
    int running_from;    /* rungs from this one up jump, and fill the rings of the rung below */
    int trade;           /* states are traded with the rings, and not copied */
    const double *edges; /* count - 1 values of the statistic, between the rings */
    char *rows;
    int64_t row_size; /* in bytes */
    int64_t *offers;  /* [rung][ring] */
} mc_rings;

enum { MC_NO_EXCHANGE, MC_SWAP, MC_TEMPER, MC_RINGS };

/* For exchange.c: copies of the walkers that other ranks hold of this rank's ladders. A statistic
 * of NaN says that the rank has failed, and exchanges nothing. */
typedef struct {
    mc_walker *headers; /* [some of each ladder][ladder] */
    char *states;       /* only for rings */
    int count;
} mc_visitors;

/* For exchange.c. */
typedef struct {
    int kind;        /* one of those above */
    int rule;        /* by which MC_TEMPER chooses, from rules.h */
    int64_t *counts; /* [ensemble][tried, accepted] */
    mc_rings rings;
    mc_visitors visitors;
} mc_exchanges;

/* The state with the lowest statistic so far. */
typedef struct {
    double statistic;
    int64_t cycle;
    int64_t walker; /* among those of all ranks */
    char *state;
} mc_lowest;

enum { MC_FINE, MC_NOT_A_NUMBER, MC_OFF_GRID, MC_BAD_OBSERVABLE, MC_NO_START, MC_FORBIDDEN };

/* The first thing that went wrong. It ends the run, and Python words the message. */
typedef struct {
    int kind; /* one of those above */
    int walker;
    int64_t step;
    double value; /* the statistic, or the index of the observable */
} mc_failure;

struct mc_run {
    /* Everyone's. */
    const mc_model *kernel;
    void *model;
    int64_t cycle;
    mc_walkers walkers;
    mc_plan plan;
    mc_failure failure;

    /* The chain loop's. */
    mc_step_sizes step_sizes;
    mc_transitions transitions;
    mc_milestones milestones;
    mc_lowest lowest;
    mc_lanes lanes;

    /* The engine's, at the end of each cycle. */
    mc_measurements measurements;
    mc_keep keep;
    mc_exchanges exchanges;
};

MC_INLINE mc_walker *mc_header_of(const mc_run *run, int walker) {
    return run->walkers.headers + walker;
}

MC_INLINE void *mc_state_of(const mc_run *run, int walker) {
    return run->walkers.states + walker * run->walkers.state_size;
}

/* A plan with one ensemble puts every walker in it, whatever its rung. */
MC_INLINE int mc_ensemble_of(const mc_run *run, int walker) {
    return run->plan.ensemble_count > 1 ? mc_header_of(run, walker)->ensemble : 0;
}

MC_INLINE int mc_block_of(const mc_run *run, int walker) {
    if (run->measurements.blocks_by_ensemble) {
        return mc_ensemble_of(run, walker) - run->measurements.tally.first_ensemble;
    }
    return run->walkers.groups[walker];
}

/* A cell beyond those held is one that no walker enters, and the nearest stands for it. */
MC_INLINE int mc_look_up(const mc_by_cell *by_cell, int cell) {
    const int at_most = cell < by_cell->last_cell ? cell : by_cell->last_cell;
    return by_cell->values[at_most > by_cell->first_cell ? at_most - by_cell->first_cell : 0];
}

MC_INLINE int mc_covers(const mc_ensemble *ensemble, int cell) {
    return (uint32_t)(cell - ensemble->first_cell) < (uint32_t)ensemble->cell_count;
}

/* How many of the ascending `edges` are at most `value`: a bisection with no branch on the data. */
MC_INLINE int mc_rank_among(const double *edges, int count, double value) {
    if (!count) {
        return 0;
    }
    const double *base = edges;
    while (count > 1) {
        const int half = count / 2;
        base += (base[half] <= value) * half;
        count -= half;
    }
    return (int)(base - edges) + (*base <= value);
}

/* -1 if the statistic is beyond the levels. Intervals catch every value. */
MC_INLINE int mc_cell(const mc_grid *grid, double statistic, double second) {
    if (grid->edges) {
        return mc_rank_among(grid->edges + 1, grid->count - 1, statistic);
    }
    const double level = (statistic - grid->origin) * grid->inverse_spacing + 0.5;
    if (!(level >= 0 && level < grid->count)) {
        return -1;
    }
    if (grid->second_count == 1) {
        return (int)level;
    }
    const double column = (second - grid->second_origin) * grid->second_inverse_spacing + 0.5;
    if (!(column >= 0 && column < grid->second_count)) {
        return -1;
    }
    return (int)level * grid->second_count + (int)column;
}

/* The log-weight without its offset. `cell` is read only if the ensemble has a table. */
MC_INLINE double mc_weight_in(const mc_ensemble *ensemble, double statistic, int cell) {
    const double floored = statistic > ensemble->floor ? statistic : ensemble->floor;
    const double linear = -ensemble->beta * floored;
    if (!ensemble->table) {
        return linear;
    }
    if (!mc_covers(ensemble, cell)) {
        return -INFINITY;
    }
    return linear + ensemble->table[cell - ensemble->first_cell];
}

/* `step` counts from the start of this cycle. */
static inline void mc_record_failure(mc_run *run, int kind, int walker, int64_t step,
                                     double value) {
    if (run->failure.kind) {
        return;
    }
    run->failure = (mc_failure){
        .kind = kind,
        .walker = walker,
        .step = run->cycle * run->plan.steps + step,
        .value = value,
    };
}

#endif
