/* The chain loop. Include it last: it inlines the model's functions and exports the model.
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
 *   MC_LANES   void advance_lanes(model *, mc_run *), used when the run has thresholds
 *   MC_BATCH   int batches(const model *), double *evaluate(model *, int count), and a field
 *              `slot`: all walkers propose, and then their statistics are computed together. */
#include "../mcmcpar.h"
#include "tally.h"

typedef struct {
    mc_step step;
    mc_rng rng;
    mc_run *run;
    state *x;
    int walker, cell, needs_cell;
    double weight, second;
    int64_t until_visit, *visits;
    mc_fence fence;
} mc_chain;

MC_INLINE void mc_chain_arrive(mc_chain *chain, double value, int cell, double weight) {
    const mc_run *run = chain->run;
    chain->step.statistic = value, chain->second = chain->step.second;
    chain->cell = cell, chain->weight = weight;
    if (run->zone_of_cell) chain->step.zone = run->zone_of_cell[cell];
}

/* The cell is looked up at once only if the move depends on it. -1 means not known yet. */
MC_INLINE int mc_chain_place(mc_chain *chain, double value, int64_t index) {
    const int cell = chain->needs_cell ? mc_cell(&chain->run->grid, value, chain->step.second) : -1;
    if (value != value || (chain->needs_cell && cell < 0)) {
        mc_record_failure(chain->run, value != value ? MC_NOT_A_NUMBER : MC_OFF_GRID, chain->walker,
                          index, value);
        return 0;
    }
    mc_chain_arrive(chain, value, cell, mc_weight_in(chain->step.ensemble, value, cell));
    return 1;
}

MC_INLINE int mc_chain_open(mc_chain *chain, model *m, mc_run *run, int walker) {
    const int ensemble = mc_ensemble_of(run, walker);
    const mc_walker *header = run->walkers + walker;
    chain->run = run, chain->walker = walker, chain->x = mc_state_of(run, walker);
    chain->rng = header->rng;
    chain->step = (mc_step){
        .rng = &chain->rng, .run = run, .ensemble = run->ensembles + ensemble, .zone = ensemble};
#ifdef MC_SECOND
    if (run->grid.second_count > 1) chain->step.second = second(m, chain->x);
#endif
    chain->needs_cell = chain->step.ensemble->table != NULL;
    chain->until_visit = run->stride;
    chain->visits = mc_visits_of(&run->tally, mc_block_of(run, walker));
    chain->fence = mc_fence_in_cells(run, walker);
    return mc_chain_place(chain, header->statistic, 0);
}

MC_INLINE void mc_chain_close(mc_chain *chain) {
    mc_walker *header = chain->run->walkers + chain->walker;
    header->rng = chain->rng, header->statistic = chain->step.statistic;
}

MC_INLINE int mc_chain_visit(mc_chain *chain) {
    mc_run *run = chain->run;
    const double value = chain->step.statistic;
    if (chain->cell < 0 && (chain->cell = mc_cell(&run->grid, value, chain->second)) < 0) {
        mc_record_failure(run, MC_OFF_GRID, chain->walker, chain->step.index, value);
        return 0;
    }
    mc_count_visit(&run->grid, chain->visits, chain->cell, value);
    if (chain->cell <= chain->fence.below || chain->cell >= chain->fence.above)
        chain->fence = mc_pass_fence(run, run->walkers + chain->walker, chain->cell, 1);
    return 1;
}

MC_INLINE double mc_chain_propose(mc_chain *chain, model *m, int64_t index) {
    chain->step.index = index, chain->step.log_ratio = 0, chain->step.kind = -1;
    chain->step.second = chain->second;
    return propose(m, chain->x, &chain->step);
}

MC_INLINE double mc_step_size_ratio(const mc_step *step, int new_cell) {
    const mc_run *run = step->run;
    if (step->kind < 0 || !run->zone_of_cell) return 0;
    const int here = run->step_powers[step->zone * run->move_kinds + step->kind];
    const int there = run->step_powers[run->zone_of_cell[new_cell] * run->move_kinds + step->kind];
    if (here == there) return 0;
    return log(mc_scatter_probability(step->power - there) /
               mc_scatter_probability(step->power - here));
}

/* Only sizes near the tuned one say anything about it. */
MC_INLINE void mc_count_move(const mc_step *step, int accepted) {
    if (step->kind < 0) return;
    const int at = step->zone * step->run->move_kinds + step->kind;
    if (abs(step->power - step->run->step_powers[at]) > 1) return;
    step->run->move_counts[2 * at]++, step->run->move_counts[2 * at + 1] += accepted;
}

/* The Metropolis-Hastings decision. Returns 0 if the run must end. */
MC_INLINE int mc_chain_decide(mc_chain *chain, model *m, double value) {
    mc_run *run = chain->run;
    mc_step *step = &chain->step;
    int accepted = 0, cell = -1;
    double weight = 0;
    if (step->log_ratio == -INFINITY || isinf(value)) {
        *run->infinite += step->log_ratio != -INFINITY;
        if (run->transitions) mc_count_transition(run, chain->cell, chain->cell, 0);
    } else {
        const int not_a_number = value != value || step->log_ratio != step->log_ratio;
        if (chain->needs_cell) cell = mc_cell(&run->grid, value, step->second);
        if (not_a_number || (chain->needs_cell && cell < 0)) {
            accept(m, chain->x); /* so that the message can show the state at fault */
            mc_record_failure(run, not_a_number ? MC_NOT_A_NUMBER : MC_OFF_GRID, chain->walker,
                              step->index, value);
            return 0;
        }
        const double log_ratio = step->log_ratio + mc_step_size_ratio(step, cell);
        if (run->transitions) {
            const double odds = log_ratio - step->ensemble->beta * (value - step->statistic);
            mc_count_transition(run, chain->cell, cell, odds < 0 ? exp(odds) : 1);
        }
        weight = mc_weight_in(step->ensemble, value, cell);
        accepted = mc_accepts(step->rng, log_ratio + (weight - chain->weight));
    }
    mc_count_move(step, accepted);
    if (accepted) {
        accept(m, chain->x);
        mc_chain_arrive(chain, value, cell, weight);
        if (value <= run->lowest) mc_note_lowest(run, chain->walker, value);
    } else {
        reject(m, chain->x);
    }
    if (--chain->until_visit) return 1;
    chain->until_visit = run->stride;
    return mc_chain_visit(chain);
}

MC_INLINE void mc_walk(model *m, mc_run *run, int walker) {
    mc_chain chain;
    if (!mc_chain_open(&chain, m, run, walker)) return;
    const int64_t steps = run->steps;
    int64_t index = 0;
#ifdef MC_UPDATE
    for (; updates(m) && index < steps; index += run->stride) {
        const int64_t count = steps - index < run->stride ? steps - index : run->stride;
        chain.step.index = index;
        if (!mc_chain_place(&chain, update(m, chain.x, &chain.step, count), index)) return;
        if (count == run->stride && !mc_chain_visit(&chain)) return;
    }
#endif
    for (; index < steps; index++)
        if (!mc_chain_decide(&chain, m, mc_chain_propose(&chain, m, index))) return;
    mc_chain_close(&chain);
}

#ifdef MC_BATCH
static void mc_walk_together(model *m, mc_run *run, int first, int count) {
    mc_chain chains[MC_BATCH];
    for (int i = 0; i < count; i++)
        if (!mc_chain_open(chains + i, m, run, first + i)) return;
    for (int64_t index = 0; index < run->steps; index++) {
        for (m->slot = 0; m->slot < count; m->slot++) mc_chain_propose(chains + m->slot, m, index);
        const double *values = evaluate(m, count);
        for (m->slot = 0; m->slot < count; m->slot++)
            if (!mc_chain_decide(chains + m->slot, m, values[m->slot])) return;
    }
    for (int i = 0; i < count; i++) mc_chain_close(chains + i);
}
#endif

static void mc_model_advance(void *shared, mc_run *run) {
#ifdef MC_LANES
    if (run->thresholds) {
        advance_lanes(shared, run);
        return;
    }
#endif
#ifdef MC_BATCH
    if (batches(shared)) {
        model batch = *(model *)shared;
        for (int i = run->first; i < run->last && !run->failure; i += MC_BATCH)
            mc_walk_together(&batch, run, i, run->last - i < MC_BATCH ? run->last - i : MC_BATCH);
        return;
    }
#endif
    /* A local copy cannot alias the state, so its fields can stay in registers. */
    model local = *(model *)shared;
    for (int i = run->first; i < run->last && !run->failure; i++) mc_walk(&local, run, i);
}

/* One move with its outcome dictated, for `mcmcpar check`. NaN if the move was impossible. */
static double mc_model_force(void *m, mc_run *run, int walker, int keep) {
    mc_chain chain;
    if (!mc_chain_open(&chain, m, run, walker)) return NAN;
    double value = mc_chain_propose(&chain, m, run->cycle);
#ifdef MC_BATCH
    if (batches(m)) value = evaluate(m, 1)[0];
#endif
    const int possible = chain.step.log_ratio != -INFINITY && !isinf(value);
    if (possible && (keep || value != value)) {
        accept(m, chain.x);
        mc_chain_place(&chain, value, 0);
    } else {
        reject(m, chain.x);
    }
    mc_chain_close(&chain);
    return possible ? value : NAN;
}

static void mc_model_setup(void *m, mc_setup *traits) { setup(m, traits); }
static void mc_model_start(void *m, void *x, mc_rng *rng) { start(m, x, rng); }
static double mc_model_statistic(void *m, const void *x) { return statistic(m, x); }
static void mc_model_observe(void *m, const void *x, double *values) { observe(m, x, values); }
#ifdef MC_SECOND
static double mc_model_second(void *m, const void *x) { return second(m, x); }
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
