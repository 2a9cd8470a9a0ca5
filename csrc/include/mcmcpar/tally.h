/* Private: counting visits, transitions and crossings, and noting the lowest state. */
#ifndef MCMCPAR_TALLY_H
#define MCMCPAR_TALLY_H

#include "run.h"

enum {
    MC_POSITION_BITS = 20, /* the cube of a position then fits in 63 bits */
    MC_POSITIONS = 1 << MC_POSITION_BITS,
    MC_POSITION_MOMENTS = 4,  /* an interval sums the powers 0 to 3 of the position */
    MC_WHOLE_TRIAL = 1 << 16, /* transitions count in fractions of a trial */
};

/* Where the statistic lies in its interval, from 0 to MC_POSITIONS. The grid has edges. */
MC_INLINE int64_t mc_position(const mc_grid *grid, int cell, double statistic) {
    const double *edge = grid->edges + cell;
    const double position = (statistic - edge[0]) / (edge[1] - edge[0]) * MC_POSITIONS + 0.5;
    return position < 0 ? 0 : position > MC_POSITIONS ? MC_POSITIONS : (int64_t)position;
}

/* Where cell 0 of a block is among the tally's cells, or would be if the block began with it. */
MC_INLINE int64_t mc_origin_of(const mc_tally *tally, int block) {
    return (int64_t)block * tally->cell_count - tally->first_cells[block];
}

MC_INLINE int64_t *mc_visits_of(const mc_tally *tally, int block) {
    const int per_cell = tally->grid.edges ? MC_POSITION_MOMENTS : 1;
    return tally->visits + mc_origin_of(tally, block) * per_cell;
}

/* value / 2^bits, to the nearest integer. */
MC_INLINE int64_t mc_rounded_shift(int64_t value, int bits) {
    return (value + ((int64_t)1 << (bits - 1))) >> bits;
}

MC_INLINE void mc_count_visit(const mc_grid *grid, int64_t *visits, int cell, double statistic) {
    if (!grid->edges) {
        visits[cell]++;
        return;
    }
    const int64_t u = mc_position(grid, cell, statistic);
    int64_t *moments = visits + MC_POSITION_MOMENTS * cell;
    moments[0]++;
    moments[1] += u;
    moments[2] += mc_rounded_shift(u * u, MC_POSITION_BITS);
    moments[3] += mc_rounded_shift(u * u * u, 2 * MC_POSITION_BITS);
}

/* Transition-matrix Monte Carlo (Wang and Swendsen 2002, J. Stat. Phys. 106, 245). Every proposal
 * counts, taken or not. `chance`, from 0 to 1, is that of taking it if the ensemble had no
 * table. */
MC_INLINE void mc_count_transition(const mc_transitions *transitions, int from_cell, int to_cell,
                                   double chance) {
    const int reach = transitions->reach;
    const int from = mc_look_up(&transitions->bin_of_cell, from_cell);
    const int change = mc_look_up(&transitions->bin_of_cell, to_cell) - from;
    int64_t *row = transitions->counts + (int64_t)from * (2 * reach + 2);
    if (abs(change) <= reach) {
        row[reach + change] += (int64_t)(chance * MC_WHOLE_TRIAL + 0.5);
    }
    row[2 * reach + 1] += MC_WHOLE_TRIAL;
}

/* A walker has crossed a span when it touches the milestone at one end after that at the other.
 * These are the next milestones on either side of its last one. While it stays strictly between
 * them, there is nothing to count. */
typedef struct {
    int32_t below, above;
} mc_next_milestones;

static inline mc_next_milestones mc_milestones_around(const mc_milestones *milestones, int place) {
    mc_next_milestones next = {-1, INT32_MAX};
    for (int i = 0; i < milestones->count; i++) {
        if (milestones->places[i] > place) {
            next.above = milestones->places[i];
            break;
        }
        if (milestones->places[i] < place) {
            next.below = milestones->places[i];
        }
    }
    return next;
}

/* The cells that a walker's steps must watch for. Under flat histograms the milestones are cells.
 * Under temperatures they are rungs, and no step reaches one. */
static inline mc_next_milestones mc_next_milestone_cells(const mc_milestones *milestones,
                                                         const mc_walker *walker) {
    if (!milestones->are_cells || !milestones->count) {
        return (mc_next_milestones){-1, INT32_MAX};
    }
    if (walker->last_milestone < 0) {
        return (mc_next_milestones){-1, 0}; /* so that its first visit is noted, wherever it is */
    }
    return mc_milestones_around(milestones, walker->last_milestone);
}

/* Notes that a walker is at `place`, and counts each span that it has crossed to get there.
 * There is at least one milestone. */
static inline mc_next_milestones mc_pass_milestones(const mc_milestones *milestones,
                                                    mc_walker *walker, int place) {
    const int32_t *places = milestones->places;
    const int last = milestones->count - 1;
    const int from = walker->last_milestone;
    if (from < 0) {
        walker->last_milestone = place;
        return mc_milestones_around(milestones, place);
    }
    const int low = from < place ? from : place;
    const int high = from < place ? place : from;
    for (int i = 0; i <= last; i++) {
        if (places[i] < low || places[i] > high) {
            continue;
        }
        if (i < last && places[i + 1] <= high) {
            milestones->crossings[i]++;
        }
        const int is_further =
            place > from ? places[i] > walker->last_milestone : places[i] < walker->last_milestone;
        if (is_further) {
            walker->last_milestone = places[i];
        }
    }
    const int end = place <= places[0] ? -1 : place >= places[last] ? 1 : walker->end;
    if (end && end == -walker->end) {
        milestones->crossings[last]++;
    }
    walker->end = end;
    return mc_milestones_around(milestones, walker->last_milestone);
}

/* Ties go to the earliest cycle and then the first walker, whichever rank holds it. */
static inline void mc_note_lowest(mc_run *run, int walker, double statistic) {
    mc_lowest *lowest = &run->lowest;
    const int64_t index = run->walkers.numbers[walker];
    if (statistic > lowest->statistic) {
        return;
    }
    if (statistic == lowest->statistic && (run->cycle > lowest->cycle || index >= lowest->walker)) {
        return;
    }
    lowest->statistic = statistic;
    lowest->cycle = run->cycle;
    lowest->walker = index;
    memcpy(lowest->state, mc_state_of(run, walker), run->walkers.state_size);
}

#endif
