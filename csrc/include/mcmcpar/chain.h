/* The chain loop. It is a template over the names that a model's file defines (mcmcpar.h lists
 * them), so include it last: it inlines the model's functions and exports the model.
 *
 * A model with more to offer defines a macro before it, and the functions that go with it:
 *
 *   MC_SECOND  double second(model *, const state *)
 *              A second statistic. `propose` keeps step->second up to date.
 *   MC_UPDATE  int updates(const model *)
 *              double update(model *, state *, mc_step *, int64_t steps)
 *              If `updates`, moves that leave the ensemble invariant by themselves (heat bath,
 *              clusters) replace propose and accept. `update` returns the new statistic.
 *
 * The rest of this file is private. These serve the built-in models only:
 *
 *   MC_PAIR    void observe_pair(model *, const state *, const state *, double *values)
 *   MC_LANES   void advance_lanes(model *, mc_run *), used when the run has SIMD thresholds
 *   MC_BATCH   int batches(const model *), double *evaluate(model *, int count), and a field
 *              `batch_index`: up to MC_BATCH walkers propose, and then their statistics are
 *              computed together.
 *   MC_FRESH   `propose` computes the statistic from scratch, so it gathers no rounding. */
#include "../mcmcpar.h"
#include "rounding.h"
#include "tally.h"

/* One walker during a cycle. It lives on the stack, so that its fields can stay in registers. */
typedef struct {
    mc_step step;
    mc_rng rng;
    mc_run *run;
    state *x;
    int walker;
    int cell;       /* of the current state; -1 if it has not been looked up */
    int needs_cell; /* the weight has a table, so every proposal's cell is looked up */
    int32_t peak;   /* as in mc_walker; 0 if it is not followed */
    double weight;  /* the log-weight of the current state */
    double second;  /* and its second statistic */
    int64_t until_visit;
    int64_t *visits;
    mc_next_milestones next;
} mc_chain;

MC_INLINE void mc_chain_arrive(mc_chain *chain, double value, int cell, double weight) {
    const mc_by_cell *region_of_cell = &chain->run->step_sizes.region_of_cell;
    chain->step.statistic = value;
    chain->second = chain->step.second;
    chain->cell = cell;
    chain->weight = weight;
    if (region_of_cell->values) {
        chain->step.region = mc_look_up(region_of_cell, cell);
    }
}

/* Arrives at a statistic that needed no decision. Returns 0 if the run must end. */
MC_INLINE int mc_chain_place(mc_chain *chain, double value, int64_t index) {
    mc_run *run = chain->run;
    const int cell = chain->needs_cell ? mc_cell(&run->plan.grid, value, chain->step.second) : -1;
    if (isnan(value) || (chain->needs_cell && !mc_covers(chain->step.ensemble, cell))) {
        const int kind = isnan(value) ? MC_NOT_A_NUMBER : cell < 0 ? MC_OFF_GRID : MC_FORBIDDEN;
        mc_record_failure(run, kind, chain->walker, index, value);
        return 0;
    }
    mc_chain_arrive(chain, value, cell, mc_weight_in(chain->step.ensemble, value, cell));
    return 1;
}

/* The running statistic `value` of the current state, without its rounding. */
MC_INLINE double mc_chain_repair(mc_chain *chain, model *m, double value) {
    const double fresh = statistic(m, chain->x);
    const double repaired = mc_is_rounding(fresh - value, chain->peak) ? fresh : value;
    chain->peak = mc_magnitude(repaired) | 1;
    return repaired;
}

/* Follows the peak to the statistic of a new state. Returns whether a repair is due. */
MC_INLINE int mc_chain_has_fallen(mc_chain *chain, double value) {
#ifndef MC_FRESH
    if (chain->peak) {
        const int32_t magnitude = mc_magnitude(value);
        chain->peak = magnitude > chain->peak ? magnitude : chain->peak;
        return chain->peak - magnitude > MC_LONG_FALL;
    }
#endif
    return 0;
}

/* Returns 0 if the run must end. */
MC_INLINE int mc_chain_open(mc_chain *chain, model *m, mc_run *run, int walker) {
    const int ensemble = mc_ensemble_of(run, walker);
    const mc_walker *header = mc_header_of(run, walker);
    chain->run = run;
    chain->walker = walker;
    chain->x = mc_state_of(run, walker);
    chain->rng = header->rng;
    chain->step = (mc_step){
        .rng = &chain->rng,
        .run = run,
        .ensemble = run->plan.ensembles + ensemble,
        .region = ensemble,
    };
#ifdef MC_SECOND
    if (run->plan.grid.second_count > 1) {
        chain->step.second = second(m, chain->x);
    }
#endif
    chain->needs_cell = chain->step.ensemble->table != NULL;
    chain->until_visit = run->plan.stride;
    chain->visits = mc_visits_of(&run->measurements.tally, mc_block_of(run, walker));
    chain->next = mc_next_milestone_cells(&run->milestones, header);
    double value = header->statistic;
    chain->peak = 0;
#ifndef MC_FRESH
    if (run->plan.grid.edges) { /* sums of levels are exact, or near enough */
        const int is_due = (run->cycle + 1) % MC_CYCLES_BETWEEN_REPAIRS == 0;
        chain->peak = header->peak | 1;
        if (mc_chain_has_fallen(chain, value) || is_due) {
            value = mc_chain_repair(chain, m, value);
        }
    }
#endif
    return mc_chain_place(chain, value, 0);
}

MC_INLINE void mc_chain_close(mc_chain *chain) {
    mc_walker *header = mc_header_of(chain->run, chain->walker);
    header->rng = chain->rng;
    header->statistic = chain->step.statistic;
    header->peak = chain->peak;
}

/* Adds the current state to the histogram. Returns 0 if the run must end. */
MC_INLINE int mc_chain_visit(mc_chain *chain) {
    mc_run *run = chain->run;
    const double value = chain->step.statistic;
    if (chain->cell < 0) {
        chain->cell = mc_cell(&run->plan.grid, value, chain->second);
        if (chain->cell < 0) {
            mc_record_failure(run, MC_OFF_GRID, chain->walker, chain->step.index, value);
            return 0;
        }
    }
    mc_count_visit(&run->plan.grid, chain->visits, chain->cell, value);
    if (chain->cell <= chain->next.below || chain->cell >= chain->next.above) {
        mc_walker *header = mc_header_of(run, chain->walker);
        chain->next = mc_pass_milestones(&run->milestones, header, chain->cell);
    }
    return 1;
}

MC_INLINE double mc_chain_propose(mc_chain *chain, model *m, int64_t index) {
    chain->step.index = index;
    chain->step.log_ratio = 0;
    chain->step.kind = -1;
    chain->step.second = chain->second;
    return propose(m, chain->x, &chain->step);
}

/* The log of the proposal ratio of a move into a region with another tuned step size. Our own
 * device: the size drawn is an auxiliary variable, and the reverse move must draw the same one. */
MC_INLINE double mc_step_size_ratio(const mc_step *step, int new_cell) {
    const mc_step_sizes *sizes = &step->run->step_sizes;
    if (step->kind < 0 || !sizes->region_of_cell.values) {
        return 0;
    }
    const int here = mc_tuned_power(sizes, step->region, step->kind);
    const int there =
        mc_tuned_power(sizes, mc_look_up(&sizes->region_of_cell, new_cell), step->kind);
    if (here == there) {
        return 0;
    }
    const double back = mc_scatter_probability(step->power - there);
    const double forth = mc_scatter_probability(step->power - here);
    return log(back / forth);
}

/* For tuning. Only sizes within a factor of sqrt(2) of the tuned one say anything about it. */
MC_INLINE void mc_count_move(const mc_step *step, int accepted) {
    const mc_step_sizes *sizes = &step->run->step_sizes;
    if (step->kind < 0) {
        return;
    }
    const int at = step->region * sizes->kinds + step->kind;
    if (abs(step->power - sizes->powers[at]) > 1) {
        return;
    }
    sizes->counts[2 * at]++;
    sizes->counts[2 * at + 1] += accepted;
}

/* The Metropolis-Hastings decision on a proposal whose statistic is `value` (Metropolis et al.
 * 1953, J. Chem. Phys. 21, 1087; Hastings 1970, Biometrika 57, 97). It is taken with probability
 * min(1, exp(log_ratio + w(new) - w(old))). Returns 0 if the run must end. */
MC_INLINE int mc_chain_decide(mc_chain *chain, model *m, double value) {
    mc_run *run = chain->run;
    mc_step *step = &chain->step;
    int accepted = 0;
    int cell = -1;
    double weight = 0;
    if (step->log_ratio == -INFINITY || isinf(value)) {
        *run->measurements.infinite += step->log_ratio != -INFINITY;
        if (run->transitions.counts) {
            mc_count_transition(&run->transitions, chain->cell, chain->cell, 0);
        }
    } else {
        const int not_a_number = isnan(value) || isnan(step->log_ratio);
        if (chain->needs_cell) {
            cell = mc_cell(&run->plan.grid, value, step->second);
        }
        if (not_a_number || (chain->needs_cell && cell < 0)) {
            const int kind = not_a_number ? MC_NOT_A_NUMBER : MC_OFF_GRID;
            accept(m, chain->x); /* so that the message can show the state at fault */
            mc_record_failure(run, kind, chain->walker, step->index, value);
            return 0;
        }
        const double log_ratio = step->log_ratio + mc_step_size_ratio(step, cell);
        if (run->transitions.counts) {
            const double odds = log_ratio - step->ensemble->beta * (value - step->statistic);
            mc_count_transition(&run->transitions, chain->cell, cell, odds < 0 ? exp(odds) : 1);
        }
        weight = mc_weight_in(step->ensemble, value, cell);
        accepted = mc_accepts(step->rng, log_ratio + (weight - chain->weight));
    }
    mc_count_move(step, accepted);
    if (accepted) {
        accept(m, chain->x);
        mc_chain_arrive(chain, value, cell, weight);
        if (mc_chain_has_fallen(chain, value)) {
            value = mc_chain_repair(chain, m, value);
            mc_chain_place(chain, value, step->index);
        }
        if (value <= run->lowest.statistic) {
            mc_note_lowest(run, chain->walker, value);
        }
    } else {
        reject(m, chain->x);
    }
    chain->until_visit--;
    if (chain->until_visit) {
        return 1;
    }
    chain->until_visit = run->plan.stride;
    return mc_chain_visit(chain);
}

/* One walker's steps in a cycle. */
MC_INLINE void mc_walk(model *m, mc_run *run, int walker) {
    mc_chain chain;
    if (!mc_chain_open(&chain, m, run, walker)) {
        return;
    }
    const int64_t steps = run->plan.steps;
    int64_t index = 0;
#ifdef MC_UPDATE
    const int64_t stride = run->plan.stride;
    for (; updates(m) && index < steps; index += stride) {
        const int64_t count = steps - index < stride ? steps - index : stride;
        chain.step.index = index;
        double value = update(m, chain.x, &chain.step, count);
        if (mc_chain_has_fallen(&chain, value)) {
            value = mc_chain_repair(&chain, m, value);
        }
        if (!mc_chain_place(&chain, value, index)) {
            return;
        }
        if (count == stride && !mc_chain_visit(&chain)) {
            return;
        }
    }
#endif
    for (; index < steps; index++) {
        const double value = mc_chain_propose(&chain, m, index);
        if (!mc_chain_decide(&chain, m, value)) {
            return;
        }
    }
    mc_chain_close(&chain);
}

#ifdef MC_BATCH
/* The same for `count` walkers in step, at most MC_BATCH. */
static void mc_walk_together(model *m, mc_run *run, int first, int count) {
    mc_chain chains[MC_BATCH];
    for (int i = 0; i < count; i++) {
        if (!mc_chain_open(chains + i, m, run, first + i)) {
            return;
        }
    }
    for (int64_t index = 0; index < run->plan.steps; index++) {
        for (int i = 0; i < count; i++) {
            m->batch_index = i;
            mc_chain_propose(chains + i, m, index);
        }
        const double *values = evaluate(m, count);
        for (int i = 0; i < count; i++) {
            m->batch_index = i;
            if (!mc_chain_decide(chains + i, m, values[i])) {
                return;
            }
        }
    }
    for (int i = 0; i < count; i++) {
        mc_chain_close(chains + i);
    }
}
#endif

/* The steps of one cycle, for all of this rank's walkers. */
static void mc_model_advance(void *shared, mc_run *run) {
    const mc_walkers *walkers = &run->walkers;
#ifdef MC_LANES
    if (run->lanes.thresholds) {
        advance_lanes(shared, run);
        return;
    }
#endif
#ifdef MC_BATCH
    if (batches(shared)) {
        model batch = *(model *)shared;
        for (int i = 0; i < walkers->count && !run->failure.kind; i += MC_BATCH) {
            const int left = walkers->count - i;
            mc_walk_together(&batch, run, i, left < MC_BATCH ? left : MC_BATCH);
        }
        return;
    }
#endif
    /* A local copy cannot alias the state, so its fields can stay in registers. */
    model local = *(model *)shared;
    for (int i = 0; i < walkers->count && !run->failure.kind; i++) {
        mc_walk(&local, run, i);
    }
}

/* One move with its outcome dictated, for `mcmcpar check`. NaN if the move was impossible. */
static double mc_model_force(void *m, mc_run *run, int walker, int keep) {
    mc_chain chain;
    if (!mc_chain_open(&chain, m, run, walker)) {
        return NAN;
    }
    double value = mc_chain_propose(&chain, m, run->cycle);
#ifdef MC_BATCH
    if (batches(m)) {
        value = evaluate(m, 1)[0];
    }
#endif
    const int possible = chain.step.log_ratio != -INFINITY && !isinf(value);
    if (possible && (keep || isnan(value))) {
        accept(m, chain.x);
        if (mc_chain_has_fallen(&chain, value)) {
            value = mc_chain_repair(&chain, m, value);
        }
        mc_chain_place(&chain, value, 0);
    } else {
        reject(m, chain.x);
    }
    mc_chain_close(&chain);
    return possible ? value : NAN;
}

/* The model's other functions, for callers that do not know its types. */

static void mc_model_setup(void *m, mc_setup *traits) {
    setup(m, traits);
}

static void mc_model_start(void *m, void *x, mc_rng *rng) {
    start(m, x, rng);
}

static double mc_model_statistic(void *m, const void *x) {
    return statistic(m, x);
}

static void mc_model_observe(void *m, const void *x, double *values) {
    observe(m, x, values);
}

#ifdef MC_SECOND
static double mc_model_second(void *m, const void *x) {
    return second(m, x);
}
#else
#define mc_model_second NULL
#endif

#ifdef MC_PAIR
static void mc_model_observe_pair(void *m, const void *x, const void *y, double *values) {
    observe_pair(m, x, y, values);
}
#else
#define mc_model_observe_pair NULL
#endif

__attribute__((visibility("default"))) const mc_model mcmcpar_model = {
    sizeof(model),    mc_model_setup, mc_model_start,   mc_model_statistic,   mc_model_second,
    mc_model_advance, mc_model_force, mc_model_observe, mc_model_observe_pair};
