/* The SIMD kernel for vectors of WIDTH bytes. It is a template over the names that lanes.h
 * defines, which includes it once for each width.
 *
 * Spins take a byte a lane, and random numbers four. So the lanes fall into four parts: part p is
 * byte p of each 32-bit word, which shifts and masks reach without any shuffle. */
#define NAMED(name) LANE_NAME(name, WIDTH)
#define bytes NAMED(bytes)
#define unsigned_bytes NAMED(unsigned_bytes)
#define words NAMED(words)
#define signed_words NAMED(signed_words)
/* These loops have fixed lengths, because clang unrolls none that is shorter than its pragma. */
#define EACH_NEIGHBOUR _Pragma("GCC unroll 6") for (int j = 0; j < 6; j++) if (j < degree)
#define EACH_RISE _Pragma("GCC unroll 7") for (int rise = 0; rise < 7; rise++) if (rise <= reach)
#define EACH_PART _Pragma("GCC unroll 4") for (int p = 0; p < 4; p++)

typedef int8_t bytes __attribute__((vector_size(WIDTH)));
typedef uint8_t unsigned_bytes __attribute__((vector_size(WIDTH)));
typedef uint32_t words __attribute__((vector_size(WIDTH)));
typedef int32_t signed_words __attribute__((vector_size(WIDTH)));

/* 32 bits for each word, by xoshiro128++
 * (Blackman and Vigna 2021, ACM Trans. Math. Softw. 47(4)). */
MC_INLINE words NAMED(draw)(words *s) {
    const words sum = s[0] + s[3];
    const words out = (sum << 7 | sum >> 25) + s[0];
    const words shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = s[3] << 11 | s[3] >> 21;
    return out;
}

/* Byte p of each word, with its sign extended. */
MC_INLINE signed_words NAMED(part)(bytes all, int p) {
    return (signed_words)((words)all << (24 - 8 * p)) >> 24;
}

MC_INLINE words NAMED(gather)(const uint32_t *table, signed_words index) {
#if WIDTH == 64
    return (words)_mm512_i32gather_epi32((__m512i)index, table, 4);
#elif WIDTH == 32
    return (words)_mm256_i32gather_epi32((const int *)table, (__m256i)index, 4);
#else
    return (words){table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

/* `sum`, with `term` added in the lanes whose random number is below their threshold. */
MC_INLINE words NAMED(add_below)(words sum, words random, words threshold, uint32_t term) {
#if WIDTH == 64
    const __mmask16 below = _mm512_cmplt_epu32_mask((__m512i)random, (__m512i)threshold);
    return (words)_mm512_mask_add_epi32((__m512i)sum, below, (__m512i)sum,
                                        _mm512_set1_epi32((int)term));
#else
    return sum + ((words)(random < threshold) & term);
#endif
}

/* One of the other colours, and 8 spare bits. The sign makes the proposal exactly symmetric. */
MC_INLINE bytes NAMED(other_colour)(bytes spin, words (*stream)[4], int colours, words *spare) {
    words shift = {0};
    words sign = {0};
    EACH_PART {
        /* The high 23 bits choose the shift, the next its sign, and the low 8 are spare. */
        const words random = NAMED(draw)(stream[p]);
        shift |= (((random >> 9) * (uint32_t)(colours - 1) >> 23) + 1) << 8 * p;
        sign |= (random >> 8 & 1) << 8 * p;
        *spare |= (random & 255) << 8 * p;
    }
    const unsigned_bytes q = (unsigned_bytes){0} + (uint8_t)colours;
    const unsigned_bytes up = (unsigned_bytes)shift;
    const unsigned_bytes down = (unsigned_bytes)((bytes)sign != 0);
    const unsigned_bytes sum = (unsigned_bytes)spin + ((up & ~down) | ((q - up) & down));
    return (bytes)(sum - (q & (unsigned_bytes)(sum >= q)));
}

typedef struct {
    bytes trial, change, kind; /* the change of level, and its column among the thresholds */
} NAMED(proposal);

MC_INLINE NAMED(proposal)
    NAMED(flip)(const bytes *spins, const int32_t *near, const int32_t *flips, const int degree) {
    const bytes spin = spins[near[0]];
    bytes unlike = {0};
    /* +1 and -1 differ in all bits but the lowest. */
    EACH_NEIGHBOUR {
        unlike += (bytes)((signed_words)(spins[near[1 + j]] ^ spin) ^ flips[j]) & 2;
    }
    const bytes change = (int8_t)(degree / 2) - (bytes)((words)unlike >> 1);
    return (NAMED(proposal)){-spin, change, change};
}

/* With `tickets` it is the proposal of informed.h, and otherwise any other colour. */
MC_INLINE NAMED(proposal)
    NAMED(recolour)(const bytes *spins, const int32_t *near, words (*stream)[4], int colours,
                    const int degree, const unsigned_bytes *tickets) {
    const bytes spin = spins[near[0]];
    words spare = {0};
    bytes trial = NAMED(other_colour)(spin, stream, colours, &spare);
    bytes before = {0};
    bytes after = {0};
    EACH_NEIGHBOUR {
        before -= spins[near[1 + j]] == spin;
    }
    if (tickets) {
        unsigned_bytes each = {0};
        unsigned_bytes ticket = (unsigned_bytes)spare;
        EACH_NEIGHBOUR {
            each |= tickets[j] & (unsigned_bytes)(before == (int8_t)j);
        }
        EACH_NEIGHBOUR {
            const bytes other = spins[near[1 + j]];
            const unsigned_bytes held = each & (unsigned_bytes)(other != spin);
            trial ^= (trial ^ other) & (ticket < held);
            ticket -= held; /* once it has won, it wraps beyond all later neighbours' tickets */
        }
    }
    EACH_NEIGHBOUR {
        after -= spins[near[1 + j]] == trial;
    }
    if (!tickets) {
        return (NAMED(proposal)){trial, before - after, before - after};
    }
    const bytes place = (bytes)((words)before * (uint32_t)(degree + 2)) + after;
    const bytes mirrored = (int8_t)(2 * informed_kinds(degree) - 1) - place;
    return (NAMED(proposal)){trial, before - after,
                             place ^ ((place ^ mirrored) & (mirrored < place))};
}

typedef struct {
    words stream[4][4]; /* [part][word of the generator] */
    /* Under a temperature: the threshold of each rise in level. */
    words limits[MOST_LANE_DEGREE + 1][4];
    signed_words row[4]; /* otherwise: where the ensemble's thresholds begin */
    signed_words level[4];
    unsigned_bytes tickets[MOST_LANE_DEGREE];
    NAMED(proposal) last; /* the latest proposal, for the transition counts */
    bytes last_taken;
    int place; /* in the order of a sweep */
} NAMED(lane_state);

/* At most STEPS_IN_A_BYTE steps. The last three arguments are constants where it is inlined. */
MC_INLINE void NAMED(steps)(const lane_lattice *lattice, const uint32_t *thresholds,
                            NAMED(lane_state) * lanes, int count, const int degree, const int moves,
                            const int linear) {
    const int reach = moves == LANE_SIGNS ? degree / 2 : degree;
    const int per_level = linear                   ? 0
                          : moves == LANE_INFORMED ? informed_kinds(degree)
                                                   : 2 * reach + 1;
    bytes *spins = (bytes *)lattice->spins;
    bytes moved = {0};
    bytes taken = {0};
    const int32_t *offsets = lattice->offsets;
    const int32_t *flips = lattice->flips;
    const int sites = lattice->sites;
    const int colours = lattice->colours;
    int64_t place = lanes->place;
    NAMED(proposal) move = {0};
    words stream[4][4];
    signed_words row[4];
    EACH_PART {
        for (int j = 0; j < 4; j++) {
            stream[p][j] = lanes->stream[p][j];
        }
        row[p] = lanes->row[p] + lanes->level[p] * per_level;
    }
    for (; count; count--) {
        const int32_t *near = offsets + place * (degree + 1);
        const bytes spin = spins[near[0]];
        move = moves == LANE_SIGNS
                   ? NAMED(flip)(spins, near, flips + place * degree, degree)
                   : NAMED(recolour)(spins, near, stream, colours, degree,
                                     moves == LANE_INFORMED ? lanes->tickets : NULL);
        const bytes change = move.change;
        if (linear && moves != LANE_INFORMED) {
            /* The thresholds fall with the rise, so a number passes the first few of them. */
            words passed = {0};
            EACH_PART {
                const words random = NAMED(draw)(stream[p]);
                EACH_RISE {
                    passed = NAMED(add_below)(passed, random, lanes->limits[rise][p], 1u << 8 * p);
                }
            }
            taken = (bytes)passed > (change & (change > 0));
        } else {
            words marks = {0};
            EACH_PART {
                const signed_words rise = NAMED(part)(change, p);
                const words threshold =
                    NAMED(gather)(thresholds, row[p] + NAMED(part)(move.kind, p));
                const signed_words below = NAMED(draw)(stream[p]) < threshold;
                row[p] += (rise * per_level) & below;
                marks |= (words)below & 255u << 8 * p;
            }
            taken = (bytes)marks;
        }
        spins[near[0]] = spin ^ ((spin ^ move.trial) & taken);
        moved += change & taken;
        place = place + 1 == sites ? 0 : place + 1;
    }
    EACH_PART {
        for (int j = 0; j < 4; j++) {
            lanes->stream[p][j] = stream[p][j];
        }
        lanes->level[p] += NAMED(part)(moved, p);
    }
    lanes->last = move;
    lanes->last_taken = taken;
    lanes->place = (int)place;
}

MC_INLINE void NAMED(take_steps)(const lane_lattice *lattice, const mc_run *run,
                                 NAMED(lane_state) * lanes, int64_t steps, const int degree,
                                 const int moves) {
    for (; steps > 0; steps -= STEPS_IN_A_BYTE) {
        const int count = steps < STEPS_IN_A_BYTE ? (int)steps : STEPS_IN_A_BYTE;
        if (run->lanes.linear) {
            NAMED(steps)(lattice, run->lanes.thresholds, lanes, count, degree, moves, 1);
        } else {
            NAMED(steps)(lattice, run->lanes.thresholds, lanes, count, degree, moves, 0);
        }
    }
}

/* Moves `count` walkers into the lanes. Spare lanes repeat the last walker, and are thrown away. */
static inline void NAMED(load)(const lane_lattice *lattice, mc_run *run, int first, int count,
                               NAMED(lane_state) * lanes) {
    const int32_t *tickets = lattice->informed.tickets;
    const int reach = run->lanes.reach;
    for (int j = 0; tickets && j < lattice->degree; j++) {
        lanes->tickets[j] += (uint8_t)tickets[j];
    }
    uint64_t seed[2] = {0};
    transpose(mc_state_of(run, first), run->walkers.state_size, lattice->spins, WIDTH, count,
              lattice->sites);
    for (int64_t site = 0; count < WIDTH && site < lattice->sites; site++) {
        int8_t *spins = lattice->spins + site * WIDTH;
        memset(spins + count, spins[count - 1], WIDTH - count);
    }
    for (int lane = 0; lane < WIDTH; lane++) {
        const int walker = first + (lane < count ? lane : count - 1);
        const int p = lane % 4;
        const int at = lane / 4;
        mc_walker *header = mc_header_of(run, walker);
        if (lane < count) {
            seed[0] = mc_bits(&header->rng);
            seed[1] = mc_bits(&header->rng) | 1;
        }
        for (int j = 0; j < 4; j++) {
            lanes->stream[p][j][at] = (uint32_t)(seed[j / 2] >> j % 2 * 32);
        }
        lanes->level[p][at] = mc_cell(&run->plan.grid, header->statistic, 0);
        const int row = run->lanes.rows[mc_ensemble_of(run, walker)];
        lanes->row[p][at] = tickets ? row : row + reach;
        for (int rise = 0; run->lanes.linear && !tickets && rise <= reach; rise++) {
            lanes->limits[rise][p][at] = run->lanes.thresholds[row + reach + rise];
        }
    }
}

MC_INLINE void NAMED(store)(const lane_lattice *lattice, mc_run *run, int first, int count,
                            const NAMED(lane_state) * lanes) {
    const mc_grid *grid = &run->plan.grid;
    transpose(lattice->spins, WIDTH, mc_state_of(run, first), run->walkers.state_size,
              lattice->sites, count);
    for (int lane = 0; lane < count; lane++) {
        const int level = lanes->level[lane % 4][lane / 4];
        mc_header_of(run, first + lane)->statistic = grid->origin + level / grid->inverse_spacing;
    }
}

/* Advances the next walkers by one cycle, and returns how many they were. */
static int NAMED(sweep_lanes)(const lane_lattice *lattice, mc_run *run, int first,
                              const int moves) {
    const int count = run->walkers.count - first < WIDTH ? run->walkers.count - first : WIDTH;
    const int informed = moves == LANE_COLOURS && lattice->informed.tickets;
    const int64_t stride = run->plan.stride;
    NAMED(lane_state) lanes = {0};
    int64_t *visits[WIDTH];
    mc_next_milestones next[WIDTH];
    NAMED(load)(lattice, run, first, count, &lanes);
    for (int lane = 0; lane < count; lane++) {
        visits[lane] = mc_visits_of(&run->measurements.tally, mc_block_of(run, first + lane));
        next[lane] = mc_next_milestone_cells(&run->milestones, mc_header_of(run, first + lane));
    }
    for (int64_t left = run->plan.steps; left > 0; left -= stride) {
        const int64_t steps = left < stride ? left : stride;
        if (informed && lattice->degree == 4) {
            NAMED(take_steps)(lattice, run, &lanes, steps, 4, LANE_INFORMED);
        } else if (informed) {
            NAMED(take_steps)(lattice, run, &lanes, steps, 6, LANE_INFORMED);
        } else if (lattice->degree == 4) {
            NAMED(take_steps)(lattice, run, &lanes, steps, 4, moves);
        } else {
            NAMED(take_steps)(lattice, run, &lanes, steps, 6, moves);
        }
        for (int lane = 0; steps == stride && lane < count; lane++) {
            const int level = lanes.level[lane % 4][lane / 4];
            visits[lane][level]++;
            if (level <= next[lane].below || level >= next[lane].above) {
                mc_walker *header = mc_header_of(run, first + lane);
                next[lane] = mc_pass_milestones(&run->milestones, header, level);
            }
            if (!run->transitions.counts) {
                continue;
            }
            const int change = lanes.last.change[lane];
            const int from = level - (change & lanes.last_taken[lane]);
            const double odds = informed ? lattice->informed.ratios[lanes.last.kind[lane]] : 1;
            mc_count_transition(&run->transitions, from, from + change, odds < 1 ? odds : 1);
        }
    }
    NAMED(store)(lattice, run, first, count, &lanes);
    return count;
}

#undef NAMED
#undef bytes
#undef unsigned_bytes
#undef words
#undef signed_words
#undef EACH_NEIGHBOUR
#undef EACH_RISE
#undef EACH_PART
#undef WIDTH
