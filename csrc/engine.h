/* What happens between a rank's stretches of steps: measuring and exchanging. */
#ifndef MCMCPAR_ENGINE_H
#define MCMCPAR_ENGINE_H

#include <mcmcpar/run.h>

/* Returns 0, with setup->error filled in, if the model refuses its parameters. */
int mc_set_up(const mc_model *kernel, void *model, mc_setup *setup);
void mc_tear_down(mc_setup *setup);

void mc_start_walkers(mc_run *run);
int64_t mc_count_finite_starts(mc_run *run, mc_rng *rng, void *state, int64_t draws);

/* A cycle is mc_advance and then mc_conclude. Ranks that share a team talk in between. */
void mc_advance(mc_run *run);
void mc_conclude(mc_run *run);

void mc_measure(mc_run *run);
void mc_exchange(mc_run *run);

/* Bytes in the widest vector that this processor has: 64, 32 or 16. */
int mc_widest_vector(void);

#endif
