/* Setting up a model, starting its walkers, and the order of events in a cycle. */
#include "engine.h"

int mc_set_up(const mc_model *kernel, void *model, mc_setup *setup) {
    /* The defaults, as in mcmcpar/core/traits.py. */
    setup->type = MC_DOUBLE;
    setup->lowest = -INFINITY;
    setup->highest = INFINITY;
    setup->ln_states = NAN;
    setup->temperature = INFINITY;
    setup->step_size = 1;
    setup->largest_step_size = 1e100;
    setup->acceptance = 0.3;
    setup->nanoseconds = 50;
    setup->observables = "";
    setup->second = "";
    if (setjmp(setup->escape)) {
        return 0; /* mc_fail lands here */
    }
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

static void start_walker(mc_run *run, int walker, int attempts) {
    mc_walker *header = mc_header_of(run, walker);
    for (int attempt = 0; attempt < attempts; attempt++) {
        void *state = memset(mc_state_of(run, walker), 0, run->walkers.state_size);
        run->kernel->start(run->model, state, &header->rng);
        header->statistic = run->kernel->statistic(run->model, state);
        if (!isinf(header->statistic)) {
            break;
        }
    }
    if (!isfinite(header->statistic)) {
        const int kind = isinf(header->statistic) ? MC_NO_START : MC_NOT_A_NUMBER;
        mc_record_failure(run, kind, walker, 0, header->statistic);
    }
}

void mc_start_walkers(mc_run *run, int first, int count, int attempts) {
    for (int i = first; i < first + count && !run->failure.kind; i++) {
        start_walker(run, i, attempts);
    }
}

void mc_step_walkers(mc_run *run, int first, int count) {
    if (run->failure.kind) {
        return;
    }
    /* The chain loop sees only these. */
    const mc_walkers all = run->walkers;
    run->walkers.headers += first;
    run->walkers.states += first * all.state_size;
    run->walkers.numbers += first;
    run->walkers.groups += first;
    run->walkers.count = count;
    run->kernel->advance(run->model, run);
    run->walkers = all;
    run->failure.walker += run->failure.kind ? first : 0;
}

void mc_end_cycle(mc_run *run) {
    mc_jump(run);
    run->cycle++;
}

int mc_widest_vector(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq")) {
        return 64;
    }
    if (__builtin_cpu_supports("avx2")) {
        return 32;
    }
#endif
    return 16;
}
