/* What a model sees of the chain while it proposes a move. */
#ifndef MCMCPAR_STEP_H
#define MCMCPAR_STEP_H

#include "run.h"

typedef struct {
    mc_rng *rng;
    double statistic; /* of the current state */
    /* Zero on entry. Set it to log(P(new) q(new -> old) / (P(old) q(old -> new))), where P is the
     * base measure and q the proposal. -INFINITY marks an impossible move. */
    double log_ratio;
    double second; /* the second statistic: its current value on entry, the proposed one after */
    int64_t index; /* counts steps; it restarts at 0 only after a whole number of sweeps */

    /* Private. */
    const mc_run *run;
    const mc_ensemble *ensemble;
    int region; /* whose step sizes apply */
    int kind;   /* of this move; -1 if it has drawn no step size */
    int power;  /* the size that it drew is sqrt(2) to this */
    /* End of private. */
} mc_step;

/* Private: step sizes scatter around the tuned one, by a law of our own. The offset of the power is
 * mostly the difference of two geometric variates, whose law is 2^-|offset| / 3. One time in 8 it
 * is uniform over 12 octaves, so that a narrow mode is still explored. */
enum { MC_WIDE_FIRST = -18, MC_WIDE_COUNT = 24 };

MC_INLINE int mc_draw_scatter(mc_rng *rng) {
    /* The top 3 bits choose between the laws, and each geometric variate takes 30 of the rest. */
    const uint64_t bits = mc_bits(rng);
    if (bits >> 61) {
        return __builtin_ctzll(bits | 1u << 30) - __builtin_ctzll(bits >> 30 | 1u << 30);
    }
    return MC_WIDE_FIRST + (int)((bits & 0xffffffff) * MC_WIDE_COUNT >> 32);
}

MC_INLINE double mc_scatter_probability(int offset) {
    const int wide = offset >= MC_WIDE_FIRST && offset < MC_WIDE_FIRST + MC_WIDE_COUNT;
    return ldexp(7.0 / 24, -abs(offset)) + wide / (8.0 * MC_WIDE_COUNT);
}

MC_INLINE int mc_tuned_power(const mc_step_sizes *sizes, int region, int kind) {
    return sizes->powers[region * sizes->kinds + kind];
}

/* sqrt(2) to a power from -2044 to 2047, built from the bits of a double to spare a call. */
MC_INLINE double mc_power_of_root_2(int power) {
    const uint64_t pattern = (uint64_t)(1023 + (power >> 1)) << 52;
    double size;
    memcpy(&size, &pattern, sizeof size);
    return power & 1 ? size * 1.4142135623730951 : size;
}
/* End of private. */

/* A size for this step's move, from those learned for `kind` (0 .. move_kinds - 1). The chain
 * loop adds the proposal ratio that comes of sizes differing from place to place. Call it at most
 * once a step, with a kind that does not depend on the state. */
MC_INLINE double mc_step_size(mc_step *step, int kind) {
    const int offset = mc_draw_scatter(step->rng);
    step->kind = kind;
    step->power = mc_tuned_power(&step->run->step_sizes, step->region, kind) + offset;
    return mc_power_of_root_2(step->power);
}

/* The ensemble's log-weight at a value of the statistic, up to a constant. */
MC_INLINE double mc_log_weight(const mc_step *step, double statistic) {
    const mc_grid *grid = &step->run->plan.grid;
    const int cell = step->ensemble->table ? mc_cell(grid, statistic, step->second) : 0;
    return mc_weight_in(step->ensemble, statistic, cell);
}

/* Whether the log-weight is a straight line, so that mc_slope ignores its argument. */
MC_INLINE int mc_is_linear(const mc_step *step) {
    return !step->ensemble->table && step->ensemble->floor == -INFINITY;
}

/* The slope of the log-weight, to steer moves with. It is -1 / T under a temperature. */
MC_INLINE double mc_slope(const mc_step *step, double statistic) {
    const mc_ensemble *ensemble = step->ensemble;
    const double slope = statistic < ensemble->floor ? 0 : -ensemble->beta;
    if (!ensemble->slopes) {
        return slope;
    }
    const int cell = mc_cell(&step->run->plan.grid, statistic, step->second);
    if (!mc_covers(ensemble, cell)) {
        return slope;
    }
    return slope + ensemble->slopes[cell - ensemble->first_cell];
}

#endif
