/* Moves between ensembles. Every rank that holds part of a team repeats the whole team's
 * exchange from the same data, and counts only what concerns its own walkers. */
#include "engine.h"
#include "rules.h"

#include <mcmcpar/tally.h>

static int owns(const mc_run *run, int walker) {
    return walker >= run->first && walker < run->last;
}

/* Runs with a second statistic have one window, and so never come here. */
static double weight(const mc_run *run, int ensemble, double statistic) {
    const mc_ensemble *e = run->ensembles + ensemble;
    const int cell = e->table ? mc_cell(&run->grid, statistic, run->grid.second_origin) : 0;
    return e->offset + mc_weight_in(e, statistic, cell);
}

static double swap_odds(const mc_run *run, int rung, double lower, double upper) {
    return (weight(run, rung, upper) - weight(run, rung, lower)) +
           (weight(run, rung + 1, lower) - weight(run, rung + 1, upper));
}

static void count_exchange(mc_run *run, int walker, int rung, int accepted) {
    if (!owns(run, walker)) return;
    run->exchange_counts[2 * rung]++;
    run->exchange_counts[2 * rung + 1] += accepted;
}

/* Under temperatures, the posts are rungs. */
static void follow_rung(mc_run *run, int walker) {
    mc_walker *header = run->walkers + walker;
    if (run->post_count) mc_pass_fence(run, header, header->ensemble, owns(run, walker));
}

/* Even pairs on even cycles and odd pairs on odd ones, so that walkers keep their direction. */
static void swap_neighbours(mc_run *run, const int *holder) {
    for (int rung = run->cycle & 1; rung + 1 < run->rungs; rung += 2) {
        mc_walker *lower = run->walkers + holder[rung], *upper = run->walkers + holder[rung + 1];
        const int accepted =
            mc_accepts(&lower->rng, swap_odds(run, rung, lower->statistic, upper->statistic));
        if (accepted) lower->ensemble++, upper->ensemble--;
        count_exchange(run, holder[rung], rung, accepted);
    }
    if (run->posts_are_cells) return;
    follow_rung(run, holder[0]), follow_rung(run, holder[1]);
    if (run->rungs > 2) follow_rung(run, holder[run->rungs - 1]);
    if (run->rungs > 3) follow_rung(run, holder[run->rungs - 2]);
}

static void choose_temperature(mc_run *run, int walker) {
    mc_walker *header = run->walkers + walker;
    const int from = header->ensemble, count = run->ensemble_count;
    if (run->rule == MC_METROPOLIS) {
        const int to = from + (mc_bits(&header->rng) >> 63 ? 1 : -1);
        if (to >= 0 && to < count &&
            mc_accepts(&header->rng,
                       weight(run, to, header->statistic) - weight(run, from, header->statistic)))
            header->ensemble = to;
    } else {
        double weights[count];
        for (int k = 0; k < count; k++) weights[k] = weight(run, k, header->statistic);
        mc_exponentiate(weights, count);
        header->ensemble = mc_choose(run->rule, weights, count, from, &header->rng);
    }
    count_exchange(run, walker, from, header->ensemble != from);
    follow_rung(run, walker);
}

/* A row of rings: how many states each ring was offered, and then its slots. */
typedef struct {
    int64_t *offered;
    char *slots;
    int index, filled;
} ring;

static int64_t slot_size(const mc_run *run) { return sizeof(double) + run->state_size; }

static ring ring_for(const mc_run *run, int holder, double statistic) {
    const mc_rings *rings = &run->rings;
    char *row = rings->rows + holder * rings->row_size;
    const int index = mc_rank_among(rings->edges, rings->count - 1, statistic);
    int64_t *offered = (int64_t *)row + index;
    return (ring){offered,
                  row + rings->count * sizeof(int64_t) + index * rings->capacity * slot_size(run),
                  index, *offered < rings->capacity ? (int)*offered : rings->capacity};
}

static void swap_bytes(char *restrict a, char *restrict b, int64_t size) {
    for (int64_t i = 0; i < size; i++) {
        const char held = a[i];
        a[i] = b[i], b[i] = held;
    }
}

static void trade(mc_run *run, int walker, char *slot) {
    swap_bytes(slot, (char *)&run->walkers[walker].statistic, sizeof(double));
    swap_bytes(slot + sizeof(double), mc_state_of(run, walker), run->state_size);
}

/* Copying keeps a uniform sample of all that was offered. Trading keeps the ring's size. */
static void feed_ring(mc_run *run, int holder, int upper, int rung) {
    mc_rng *rng = &run->walkers[holder].rng;
    const ring r = ring_for(run, holder, run->walkers[upper].statistic);
    if (owns(run, holder)) run->rings.offers[(rung + 1) * run->rings.count + r.index]++;
    if (run->rings.trade) {
        if (r.filled) trade(run, upper, r.slots + mc_below(rng, r.filled) * slot_size(run));
        return;
    }
    ++*r.offered;
    const int64_t place =
        r.filled < run->rings.capacity ? r.filled : (int64_t)(mc_uniform(rng) * *r.offered);
    if (place >= run->rings.capacity) return;
    char *slot = r.slots + place * slot_size(run);
    memcpy(slot, &run->walkers[upper].statistic, sizeof(double));
    memcpy(slot + sizeof(double), mc_state_of(run, upper), run->state_size);
}

static void jump(mc_run *run, int walker, int rung) {
    mc_walker *header = run->walkers + walker;
    const ring r = ring_for(run, walker, header->statistic);
    if (!r.filled) {
        count_exchange(run, walker, rung, 0);
        return;
    }
    char *slot = r.slots + mc_below(&header->rng, r.filled) * slot_size(run);
    double statistic;
    memcpy(&statistic, slot, sizeof statistic);
    const int accepted =
        mc_accepts(&header->rng, swap_odds(run, rung, header->statistic, statistic));
    count_exchange(run, walker, rung, accepted);
    if (!accepted) return;
    if (run->rings.trade) {
        trade(run, walker, slot);
    } else {
        header->statistic = statistic;
        memcpy(mc_state_of(run, walker), slot + sizeof(double), run->state_size);
    }
}

static void pass_rings_down(mc_run *run, const int *holder) {
    for (int rung = 0; rung + 1 < run->rungs; rung++) {
        if (rung + 1 >= run->rings.running_from)
            feed_ring(run, holder[rung], holder[rung + 1], rung);
        if (rung >= run->rings.running_from) jump(run, holder[rung], rung);
    }
    if (owns(run, holder[0]))
        run->rings.offers[ring_for(run, holder[0], run->walkers[holder[0]].statistic).index]++;
}

void mc_exchange(mc_run *run) {
    if (run->ensemble_count < 2) return;
    if (run->exchange == MC_TEMPER)
        for (int i = run->first; i < run->last; i++) choose_temperature(run, i);
    if (run->exchange != MC_SWAP && run->exchange != MC_RINGS) return;
    for (int base = 0; base < run->count; base += run->rungs) {
        int holder[run->rungs]; /* the walker on each rung */
        for (int i = base; i < base + run->rungs; i++) holder[run->walkers[i].ensemble] = i;
        (run->exchange == MC_SWAP ? swap_neighbours : pass_rings_down)(run, holder);
    }
}
