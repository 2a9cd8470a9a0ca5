#include "engine.h"

enum { START_ATTEMPTS = 10000 };

int mc_set_up(const mc_model *kernel, void *model, mc_setup *setup) {
    setup->type = MC_DOUBLE;
    setup->lowest = -INFINITY, setup->highest = INFINITY;
    setup->ln_states = NAN, setup->temperature = INFINITY;
    setup->step_size = 1, setup->largest_step_size = 1e100, setup->acceptance = 0.3;
    setup->nanoseconds = 50;
    setup->observables = setup->second = "";
    if (setjmp(setup->escape)) return 0;
    kernel->setup(model, setup);
    return 1;
}

void mc_tear_down(mc_setup *setup) {
    while (setup->allocations) {
        void **block = setup->allocations;
        setup->allocations = *block;
        free(block);
    }
}

static double draw_start(mc_run *run, void *state, mc_rng *rng) {
    memset(state, 0, run->state_size);
    run->kernel->start(run->model, state, rng);
    return run->kernel->statistic(run->model, state);
}

void mc_start_walkers(mc_run *run) {
    for (int i = run->first; i < run->last && !run->failure; i++) {
        mc_walker *walker = run->walkers + i;
        int attempts = 0;
        do walker->statistic = draw_start(run, mc_state_of(run, i), &walker->rng);
        while (isinf(walker->statistic) && ++attempts < START_ATTEMPTS);
        if (!isfinite(walker->statistic))
            mc_record_failure(run, attempts == START_ATTEMPTS ? MC_NO_START : MC_NOT_A_NUMBER, i, 0,
                              walker->statistic);
    }
}

int64_t mc_count_finite_starts(mc_run *run, mc_rng *rng, void *state, int64_t draws) {
    int64_t finite = 0;
    while (draws--) finite += isfinite(draw_start(run, state, rng)) != 0;
    return finite;
}

void mc_advance(mc_run *run) {
    if (!run->failure) run->kernel->advance(run->model, run);
    if (run->failure && run->first < run->last) run->walkers[run->first].failed = 1;
}

void mc_conclude(mc_run *run) {
    for (int i = 0; run->last - run->first < run->count && i < run->count; i++)
        if (run->walkers[i].failed) mc_record_failure(run, MC_ELSEWHERE, i, 0, 0);
    if (!run->failure) mc_measure(run);
    if (!run->failure) mc_exchange(run);
    run->cycle++;
}

int mc_widest_vector(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq"))
        return 64;
    if (__builtin_cpu_supports("avx2")) return 32;
#endif
    return 16;
}
