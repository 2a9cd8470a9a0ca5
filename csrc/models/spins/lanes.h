/* SIMD Metropolis sweeps of many walkers at once. A lane is one byte of a vector, and holds one
 * walker's spin at a site. It is like multi-spin coding across replicas, but the design is our own:
 * walkers share no random numbers, and each may be in any ensemble.
 *
 * A walker's numbers come from its own stream and integer thresholds, so its path is the same at
 * any vector width and beside any other walkers. */
#ifndef MCMCPAR_LANES_H
#define MCMCPAR_LANES_H

#include <mcmcpar/tally.h>

#include "informed.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

typedef struct {
    int sites, degree; /* every site has 4 or 6 neighbours */
    int colours;
    const int32_t *order; /* the sites, in the order of a sweep */
    int32_t *offsets;     /* [place in order][the site, then its neighbours] */
    int32_t *flips;       /* [place in order][neighbour]: all ones on a negative bond */
    int8_t *spins;        /* [site][lane] */
    informed_moves informed;
} lane_lattice;

/* The moves: flips of +-1 spins, any other Potts colour, or the colours of informed.h. */
enum { LANE_SIGNS, LANE_COLOURS, LANE_INFORMED };

enum {
    MOST_LANES = 64, /* in the widest vector */
    MOST_LANE_DEGREE = 6,
    STEPS_IN_A_BYTE = 16, /* so many changes of level, of 6 at most, add up within a signed byte */
};

/* `couplings` are +-1, or NULL. Without the parameter `lane_degree`, the lattice is left empty. */
static inline lane_lattice lanes_set_up(mc_setup *setup, int sites, int colours,
                                        const int32_t *neighbours, const double *couplings) {
    lane_lattice lattice = {.sites = sites, .colours = colours};
    const int degree = (int)mc_number_or(setup, "lane_degree", 0);
    lattice.degree = degree;
    if (!degree) {
        return lattice;
    }
    lattice.order = mc_integers(setup, "order", NULL);
    lattice.offsets = mc_allocate(setup, sites, (degree + 1) * sizeof(int32_t));
    lattice.flips = mc_allocate(setup, sites, degree * sizeof(int32_t));
    lattice.spins = mc_allocate(setup, sites, MOST_LANES);
    for (int64_t place = 0; place < sites; place++) {
        const int64_t site = lattice.order[place];
        lattice.offsets[place * (degree + 1)] = (int32_t)site;
        for (int j = 0; j < degree; j++) {
            lattice.offsets[place * (degree + 1) + 1 + j] = neighbours[site * degree + j];
            lattice.flips[place * degree + j] = -(couplings && couplings[site * degree + j] < 0);
        }
    }
    return lattice;
}

typedef int8_t tile_row __attribute__((vector_size(16), aligned(1)));

/* The eight bytes of `a` and `b` from `i` on, in turns. It is one instruction in SSE2 and NEON. */
#define IN_TURNS(i)                                                                                \
    i, i + 16, i + 1, i + 17, i + 2, i + 18, i + 3, i + 19, i + 4, i + 20, i + 5, i + 21, i + 6,   \
        i + 22, i + 7, i + 23
#ifdef __clang__
#define INTERLEAVED(a, b, i) __builtin_shufflevector(a, b, IN_TURNS(i))
#else
#define INTERLEAVED(a, b, i) __builtin_shuffle(a, b, (tile_row){IN_TURNS(i)})
#endif

/* Between walkers' states and lanes. The steps are the bytes from one row to the next. */
static inline void transpose(const int8_t *from, int64_t from_step, int8_t *to, int64_t to_step,
                             int rows, int columns) {
    const int tiled_rows = rows & ~15;
    const int tiled_columns = columns & ~15;
    for (int row = 0; row < tiled_rows; row += 16) {
        for (int column = 0; column < tiled_columns; column += 16) {
            tile_row tile[2][16];
#pragma GCC unroll 16
            for (int i = 0; i < 16; i++) {
                tile[0][i] = *(const tile_row *)(from + (row + i) * from_step + column);
            }
            /* Four perfect shuffles of 16 rows transpose them. */
#pragma GCC unroll 4
            for (int pass = 0; pass < 4; pass++)
#pragma GCC unroll 8
                for (int i = 0; i < 8; i++) {
                    const tile_row a = tile[pass & 1][i];
                    const tile_row b = tile[pass & 1][i + 8];
                    tile[~pass & 1][2 * i] = INTERLEAVED(a, b, 0);
                    tile[~pass & 1][2 * i + 1] = INTERLEAVED(a, b, 8);
                }
#pragma GCC unroll 16
            for (int i = 0; i < 16; i++) {
                *(tile_row *)(to + (column + i) * to_step + row) = tile[0][i];
            }
        }
    }
    for (int row = 0; row < rows; row++) {
        for (int column = row < tiled_rows ? tiled_columns : 0; column < columns; column++) {
            to[column * to_step + row] = from[row * from_step + column];
        }
    }
}

#define LANE_JOIN(name, width) name##_##width
#define LANE_NAME(name, width) LANE_JOIN(name, width)

#define WIDTH 16
#include "lanes_of_width.h"

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#define WIDTH 32
#include "lanes_of_width.h"
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx512f,avx512bw,avx512dq"))),                 \
                             apply_to = function)
#define WIDTH 64
#include "lanes_of_width.h"
#pragma clang attribute pop
#elif defined(__x86_64__)
#pragma GCC push_options
#pragma GCC target("avx2")
#define WIDTH 32
#include "lanes_of_width.h"
#pragma GCC target("avx512f,avx512bw,avx512dq")
#define WIDTH 64
#include "lanes_of_width.h"
#pragma GCC pop_options
#else
#define sweep_lanes_32 sweep_lanes_16
#define sweep_lanes_64 sweep_lanes_16
#endif

/* One cycle's steps of all walkers, each group in the narrowest vector that holds it. `moves` is
 * LANE_SIGNS or LANE_COLOURS. It is a constant, so a model's library has only its own kernels. */
static inline void lanes_advance(const lane_lattice *lattice, mc_run *run, const int moves) {
    const int widest = run->lanes.vector_width;
    int first = 0;
    while (first < run->walkers.count) {
        const int left = run->walkers.count - first;
        if (widest >= 64 && left > 32) {
            first += sweep_lanes_64(lattice, run, first, moves);
        } else if (widest >= 32 && left > 16) {
            first += sweep_lanes_32(lattice, run, first, moves);
        } else {
            first += sweep_lanes_16(lattice, run, first, moves);
        }
    }
}

#endif
