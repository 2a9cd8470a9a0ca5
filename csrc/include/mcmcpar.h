/* The interface of a model written in C. docs/own-models/c-file.md is its manual.
 *
 * A model file defines the types `model` and `state` and these functions, and ends with
 * `#include <mcmcpar/chain.h>`, which inlines them into the chain loop.
 *
 *   void   setup(model *, mc_setup *)             read parameters, describe the model
 *   void   start(model *, state *, mc_rng *)      fill a zeroed state at random
 *   double statistic(model *, const state *)      compute the statistic from scratch
 *   double propose(model *, state *, mc_step *)   choose a move, return the statistic after it
 *   void   accept(model *, state *)               keep the move
 *   void   reject(model *, state *)               leave the state as it was before `propose`
 *   void   observe(model *, const state *, double *values)
 *
 * A state is a block of bytes without pointers. `model` holds parameters and scratch space, such
 * as the pending move. Walkers share it, so nothing in it may carry over from step to step. */
#ifndef MCMCPAR_H
#define MCMCPAR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "mcmcpar/random.h"
#include "mcmcpar/setup.h"
#include "mcmcpar/step.h"

/* The signatures above are fixed, whether or not a model needs every argument. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

/* Compiles a function for each SIMD width, to be chosen at load time. The bits are the same,
 * because nothing is built with contraction or -ffast-math. The choice needs glibc's loader, and
 * clang 14 or later. Only GCC 12 and later can choose by the levels of x86-64. */
#if !defined(__x86_64__) || !defined(__GLIBC__)
#define MC_VECTORIZED
#elif !__has_attribute(target_clones)
#define MC_VECTORIZED
#elif __GNUC__ >= 12 && !defined(__clang__)
#define MC_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define MC_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#endif

#endif
