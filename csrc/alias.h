/* Walker's method of aliases: a draw from n weights in constant time. */
#ifndef MCMCPAR_ALIAS_H
#define MCMCPAR_ALIAS_H

#include <mcmcpar/random.h>

typedef struct {
    int count;
    double *cutoff; /* slot i yields i with this probability, and otherwise alias[i] */
    int32_t *alias;
} mc_alias;

/* Fills the table's arrays. `work` has room for `count` integers. */
static inline void mc_alias_build(const mc_alias *table, const double *weights, int32_t *work) {
    const int n = table->count;
    double *cutoff = table->cutoff;
    int largest = 0, light = 0, heavy = n;
    for (int i = 0; i < n; i++) largest = weights[i] > weights[largest] ? i : largest;
    long double total = 0;
    for (int i = 0; i < n; i++) total += weights[i] / weights[largest];
    /* The largest weight gives last, so that it alone absorbs the rounding. */
    work[--heavy] = largest;
    for (int i = 0; i < n; i++) {
        cutoff[i] = (double)(weights[i] / weights[largest] * (n / total));
        table->alias[i] = i;
        if (i != largest) work[cutoff[i] < 1 ? light++ : --heavy] = i;
    }
    while (light || heavy < n - 1) {
        if (!light) {
            cutoff[work[heavy++]] = 1;
            continue;
        }
        const int taker = work[--light], giver = work[heavy];
        table->alias[taker] = giver;
        cutoff[giver] -= 1 - cutoff[taker];
        if (cutoff[giver] < 1 && giver != largest) work[light++] = work[heavy++];
    }
    /* What is left of it may be less than a slot only by rounding. */
    cutoff[largest] = 1;
}

MC_INLINE int mc_alias_draw(const mc_alias *table, mc_rng *rng) {
    const int slot = mc_below(rng, table->count);
    return mc_uniform(rng) < table->cutoff[slot] ? slot : table->alias[slot];
}

#endif
