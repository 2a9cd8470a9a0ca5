/* A floating sum that does not depend on the order of its terms.
 *
 * Every term is cut at the same powers of 2^24, and the pieces are added as integers without
 * carries. A sum is {index of its top limb, three limbs}: it keeps 48 bits or more of its largest
 * term, and has room for 2^39 terms. mcmcpar/core/exact_sum.py adds and reads sums. */
#ifndef MCMCPAR_EXACT_SUM_H
#define MCMCPAR_EXACT_SUM_H

#include <stdint.h>
#include <string.h>

enum { MC_SUM_SIZE = 4, MC_LIMB_BITS = 24, MC_SUM_BIAS = 960 };

/* `term` is finite. Below 2^-936 it counts as zero. */
static inline void mc_sum_add(int64_t *sum, double term) {
    uint64_t bits;
    memcpy(&bits, &term, sizeof bits);
    const int exponent = (int)(bits >> 52 & 2047) - 1023 + MC_SUM_BIAS;
    if (exponent < MC_LIMB_BITS) return;
    const int top = exponent / MC_LIMB_BITS;
    if (!sum[0]) sum[0] = top;
    for (; sum[0] < top; sum[0]++) sum[3] = sum[2], sum[2] = sum[1], sum[1] = 0;
    bits = (uint64_t)(1023 + MC_SUM_BIAS - MC_LIMB_BITS * sum[0]) << 52;
    double unit;
    memcpy(&unit, &bits, sizeof unit);
    term *= unit;
    for (int limb = 1; limb < MC_SUM_SIZE; limb++) {
        const int64_t piece = (int64_t)term;
        sum[limb] += piece;
        term = (term - (double)piece) * (1 << MC_LIMB_BITS);
    }
}

#endif
