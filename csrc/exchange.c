/* Moves between ensembles: replica exchange, simulated tempering and equi-energy jumps.
 *
 * Where a ladder spans ranks, those on both sides of a swap decide it from the same data, and each
 * changes and counts only its own walkers. Visitors are numbered after this rank's walkers. */
#include "engine.h"
#include "rules.h"

#include <mcmcpar/tally.h>

/* The part of a ladder that this rank sees: the walker on each rung from `lowest` to `highest`. */
typedef struct {
    int *holder;
    int lowest, highest;
} ladder_view;

static int owns(const mc_run *run, int walker) {
    return walker < run->walkers.count;
}

static mc_walker *header_of(const mc_run *run, int walker) {
    if (owns(run, walker)) {
        return mc_header_of(run, walker);
    }
    return run->exchanges.visitors.headers + (walker - run->walkers.count);
}

static char *state_of(const mc_run *run, int walker) {
    if (owns(run, walker)) {
        return mc_state_of(run, walker);
    }
    return run->exchanges.visitors.states + (walker - run->walkers.count) * run->walkers.state_size;
}

/* Runs with a second statistic have one window, and so never come here. */
static double log_weight(const mc_run *run, int rung, double statistic) {
    const mc_ensemble *ensemble = run->plan.ensembles + rung;
    const mc_grid *grid = &run->plan.grid;
    const int cell = ensemble->table ? mc_cell(grid, statistic, grid->second_origin) : 0;
    return ensemble->offset + mc_weight_in(ensemble, statistic, cell);
}

/* The log-odds that a state on `rung`, whose statistic is `lower`, changes places with one on the
 * rung above, whose statistic is `upper`. Between temperatures it is the change of beta times the
 * change of energy. Between windows it is -INFINITY unless both lie in the overlap. */
static double swap_odds(const mc_run *run, int rung, double lower, double upper) {
    const double gain_here = log_weight(run, rung, upper) - log_weight(run, rung, lower);
    const double gain_above = log_weight(run, rung + 1, lower) - log_weight(run, rung + 1, upper);
    return gain_here + gain_above;
}

static void count_exchange(mc_run *run, int walker, int rung, int accepted) {
    if (!owns(run, walker)) {
        return;
    }
    run->exchanges.counts[2 * rung]++;
    run->exchanges.counts[2 * rung + 1] += accepted;
}

/* Under temperatures, the milestones are rungs. */
static void follow_rung(mc_run *run, int walker) {
    if (run->milestones.count && owns(run, walker)) {
        mc_walker *header = mc_header_of(run, walker);
        mc_pass_milestones(&run->milestones, header, header->ensemble);
    }
}

/* Replica exchange: parallel tempering (Hukushima and Nemoto 1996, J. Phys. Soc. Jpn. 65, 1604), or
 * swaps between windows (Vogel, Li, Wuest and Landau 2013, Phys. Rev. Lett. 110, 210603). Labels
 * move, not states.
 *
 * Even pairs try on even cycles and odd pairs on odd ones, so that walkers keep their direction
 * (Okabe, Kawata, Okamoto and Mikami 2001, Chem. Phys. Lett. 335, 435). */
static void swap_neighbours(mc_run *run, const ladder_view *ladder) {
    const int *holder = ladder->holder;
    const int first = ladder->lowest + ((ladder->lowest ^ run->cycle) & 1);
    for (int rung = first; rung < ladder->highest; rung += 2) {
        mc_walker *lower = header_of(run, holder[rung]);
        mc_walker *upper = header_of(run, holder[rung + 1]);
        const int is_ours = owns(run, holder[rung]) || owns(run, holder[rung + 1]);
        if (!is_ours || isnan(lower->statistic) || isnan(upper->statistic)) {
            continue;
        }
        const double odds = swap_odds(run, rung, lower->statistic, upper->statistic);
        const int accepted = mc_accepts(&lower->rng, odds);
        if (accepted) {
            lower->ensemble++;
            upper->ensemble--;
        }
        count_exchange(run, holder[rung], rung, accepted);
    }
    if (run->milestones.are_cells) {
        return;
    }
    /* Only the two at each end of the ladder can be at that end now. */
    for (int rung = ladder->lowest; rung <= ladder->highest; rung++) {
        if (rung < 2 || rung >= run->plan.ensemble_count - 2) {
            follow_rung(run, holder[rung]);
        }
    }
}

/* A Metropolis move to the next rung up or down. A move off the ladder is rejected. */
static int step_to_neighbour(const mc_run *run, mc_walker *header) {
    const int from = header->ensemble;
    const int to = from + (mc_bits(&header->rng) >> 63 ? 1 : -1);
    if (to < 0 || to >= run->plan.ensemble_count) {
        return from;
    }
    const double odds =
        log_weight(run, to, header->statistic) - log_weight(run, from, header->statistic);
    return mc_accepts(&header->rng, odds) ? to : from;
}

/* A choice among all rungs, given the state
 * (Chodera and Shirts 2011, J. Chem. Phys. 135, 194110). */
static int choose_among_all(const mc_run *run, mc_walker *header) {
    const int count = run->plan.ensemble_count;
    double weights[count];
    for (int rung = 0; rung < count; rung++) {
        weights[rung] = log_weight(run, rung, header->statistic);
    }
    mc_exponentiate(weights, count);
    return mc_choose(run->exchanges.rule, weights, count, header->ensemble, &header->rng);
}

/* Simulated tempering (Marinari and Parisi 1992, Europhys. Lett. 19, 451). The ensembles' offsets
 * are the weights of the temperatures. */
static void choose_temperature(mc_run *run, int walker) {
    mc_walker *header = mc_header_of(run, walker);
    const int from = header->ensemble;
    if (run->exchanges.rule == MC_METROPOLIS) {
        header->ensemble = step_to_neighbour(run, header);
    } else {
        header->ensemble = choose_among_all(run, header);
    }
    count_exchange(run, walker, from, header->ensemble != from);
    follow_rung(run, walker);
}

/* The equi-energy sampler (Kou, Zhou and Wong 2006, Ann. Stat. 34, 1581, section 3.1). Rung i is
 * their chain X^(i), an ensemble's floor is H_i, and ring j in the row of its walker is D_j^(i+1).
 *
 * Their rings grow for ever. Ours have a capacity, and two ways to keep to it. A ring that copies
 * holds a uniform sample of all that it was offered. Trading is our own: every state that leaves a
 * ring is replaced by the one that it displaces, which makes the whole a Markov chain.
 *
 * A walker's row holds how many states each ring was offered, and then each ring's entries. An
 * entry is a statistic and then a state. */
typedef struct {
    int64_t *offered;
    char *entries;
    int index;
    int filled; /* how many entries are in use */
} energy_ring;

static int64_t entry_size(const mc_run *run) {
    return sizeof(double) + run->walkers.state_size;
}

/* The ring in a walker's row that a statistic belongs to. */
static energy_ring ring_for(const mc_run *run, int walker, double statistic) {
    const mc_rings *rings = &run->exchanges.rings;
    char *row = rings->rows + walker * rings->row_size;
    char *entries = row + rings->count * sizeof(int64_t);
    const int index = mc_rank_among(rings->edges, rings->count - 1, statistic);
    int64_t *offered = (int64_t *)row + index;
    return (energy_ring){
        .offered = offered,
        .entries = entries + index * rings->capacity * entry_size(run),
        .index = index,
        .filled = *offered < rings->capacity ? (int)*offered : rings->capacity,
    };
}

/* The ring is not empty. */
static char *draw_entry(const mc_run *run, const energy_ring *ring, mc_rng *rng) {
    return ring->entries + mc_below(rng, ring->filled) * entry_size(run);
}

static void swap_bytes(char *restrict a, char *restrict b, int64_t size) {
    for (int64_t i = 0; i < size; i++) {
        const char held = a[i];
        a[i] = b[i];
        b[i] = held;
    }
}

static void trade(mc_run *run, int walker, char *entry) {
    swap_bytes(entry, (char *)&header_of(run, walker)->statistic, sizeof(double));
    swap_bytes(entry + sizeof(double), state_of(run, walker), run->walkers.state_size);
}

/* Copies a walker into a ring by reservoir sampling (Vitter 1985, ACM Trans. Math. Softw. 11, 37,
 * Algorithm R). */
static void offer_copy(mc_run *run, int walker, const energy_ring *ring, mc_rng *rng) {
    const int capacity = run->exchanges.rings.capacity;
    *ring->offered += 1;
    const int64_t place =
        ring->filled < capacity ? ring->filled : (int64_t)(mc_uniform(rng) * *ring->offered);
    if (place >= capacity) {
        return;
    }
    char *entry = ring->entries + place * entry_size(run);
    memcpy(entry, &header_of(run, walker)->statistic, sizeof(double));
    memcpy(entry + sizeof(double), state_of(run, walker), run->walkers.state_size);
}

/* Offers the state of the walker `upper` to the rings of `lower`, which is on `rung`. */
static void feed_ring(mc_run *run, int lower, int upper, int rung) {
    const mc_rings *rings = &run->exchanges.rings;
    mc_rng *rng = &mc_header_of(run, lower)->rng;
    const energy_ring ring = ring_for(run, lower, header_of(run, upper)->statistic);
    rings->offers[(rung + 1) * rings->count + ring.index]++;
    if (!rings->trade) {
        offer_copy(run, upper, &ring, rng);
    } else if (ring.filled) {
        trade(run, upper, draw_entry(run, &ring, rng));
    }
}

/* The equi-energy jump from x to a state y of x's own ring. Its odds are those of a swap:
 * pi_i(y) pi_(i+1)(x) / (pi_i(x) pi_(i+1)(y)). */
static void jump(mc_run *run, int walker, int rung) {
    mc_walker *header = mc_header_of(run, walker);
    const energy_ring ring = ring_for(run, walker, header->statistic);
    if (!ring.filled) {
        count_exchange(run, walker, rung, 0);
        return;
    }
    char *entry = draw_entry(run, &ring, &header->rng);
    double statistic;
    memcpy(&statistic, entry, sizeof statistic);
    const double odds = swap_odds(run, rung, header->statistic, statistic);
    const int accepted = mc_accepts(&header->rng, odds);
    count_exchange(run, walker, rung, accepted);
    if (!accepted) {
        return;
    }
    if (run->exchanges.rings.trade) {
        trade(run, walker, entry);
    } else {
        header->statistic = statistic;
        memcpy(mc_state_of(run, walker), entry + sizeof(double), run->walkers.state_size);
    }
}

static void feed_rings(mc_run *run, const ladder_view *ladder) {
    const int *holder = ladder->holder;
    for (int rung = ladder->lowest; rung < ladder->highest; rung++) {
        const int is_running = rung + 1 >= run->exchanges.rings.running_from;
        if (is_running && !isnan(header_of(run, holder[rung + 1])->statistic)) {
            feed_ring(run, holder[rung], holder[rung + 1], rung);
        }
    }
}

static int is_exchanging(const mc_run *run) {
    return run->plan.ensemble_count > 1 && run->exchanges.kind && !run->failure.kind;
}

void mc_jump(mc_run *run) {
    const mc_rings *rings = &run->exchanges.rings;
    if (!is_exchanging(run) || run->exchanges.kind != MC_RINGS) {
        return;
    }
    for (int i = 0; i < run->walkers.count; i++) {
        const mc_walker *header = mc_header_of(run, i);
        const int rung = header->ensemble;
        if (rung >= rings->running_from && rung + 1 < run->plan.ensemble_count) {
            jump(run, i, rung);
        }
        /* The coldest rung feeds no rings, but where it has been is reported with the others. */
        if (!rung) {
            rings->offers[ring_for(run, i, header->statistic).index]++;
        }
    }
}

static void seat(const mc_run *run, ladder_view *ladder, int walker) {
    const int rung = header_of(run, walker)->ensemble;
    ladder->holder[rung] = walker;
    ladder->lowest = rung < ladder->lowest ? rung : ladder->lowest;
    ladder->highest = rung > ladder->highest ? rung : ladder->highest;
}

/* A ladder's own walkers and its visitors are on consecutive rungs. */
static void exchange_in_ladder(mc_run *run, int index) {
    const mc_walkers *walkers = &run->walkers;
    const int ladders = walkers->count / walkers->per_ladder;
    int holder[run->plan.ensemble_count];
    ladder_view ladder = {.holder = holder, .lowest = INT32_MAX, .highest = -1};
    /* Visitors first, for they may include copies of this rank's own. */
    for (int i = index; i < run->exchanges.visitors.count; i += ladders) {
        seat(run, &ladder, walkers->count + i);
    }
    for (int i = 0; i < walkers->per_ladder; i++) {
        seat(run, &ladder, index * walkers->per_ladder + i);
    }
    if (run->exchanges.kind == MC_SWAP) {
        swap_neighbours(run, &ladder);
    } else {
        feed_rings(run, &ladder);
    }
}

void mc_exchange(mc_run *run) {
    const mc_walkers *walkers = &run->walkers;
    if (!is_exchanging(run)) {
        return;
    }
    if (run->exchanges.kind == MC_TEMPER) {
        for (int i = 0; i < walkers->count; i++) {
            choose_temperature(run, i);
        }
    } else {
        for (int index = 0; index * walkers->per_ladder < walkers->count; index++) {
            exchange_in_ladder(run, index);
        }
    }
}
