/* What happens around a rank's steps: starting, measuring and exchanging. */
#ifndef MCMCPAR_ENGINE_H
#define MCMCPAR_ENGINE_H

#include <mcmcpar/run.h>

/* The largest observable that can be tallied: its square is still finite. */
#define MC_LARGEST_VALUE 1e150

/* Returns 0, with setup->error filled in, if the model refuses its parameters. `model` and `setup`
 * are zeroed, but for setup's parameters. Either way, mc_tear_down frees what the model took. */
int mc_set_up(const mc_model *kernel, void *model, mc_setup *setup);
void mc_tear_down(mc_setup *setup);

/* Gives a state to `count` of this rank's walkers. Their streams are seeded. Each may draw so
 * many states, to find one with a finite statistic. */
void mc_start_walkers(mc_run *run, int first, int count, int attempts);

/* A cycle is these four in turn, the first for every walker. Ranks that share a ladder talk before
 * and after the exchange. After a failure, none of them changes a walker. */
void mc_step_walkers(mc_run *run, int first, int count);
void mc_measure(mc_run *run);
void mc_exchange(mc_run *run);
void mc_end_cycle(mc_run *run);

/* The equi-energy jumps, which end a cycle. */
void mc_jump(mc_run *run);

/* Bytes in the widest SIMD vector that this processor has: 64, 32 or 16. */
int mc_widest_vector(void);

#endif
