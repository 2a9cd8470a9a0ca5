/* Rows of doubles, padded to whole packs of eight. Sums run across rows, never within a pack, so
 * every SIMD width gives the same bits. */
#ifndef MCMCPAR_ROWS_H
#define MCMCPAR_ROWS_H

#include <mcmcpar.h>

enum { PACK = 8 };
typedef double pack[PACK];

/* Each place p of a pack, in the vectors that the processor has. A vector type of 64 bytes would be
 * shorter to write, but GCC passes it through memory wherever the registers are narrower. */
#define IN_PACK _Pragma("omp simd") for (int64_t p = 0; p < PACK; p++)

MC_INLINE int padded(int n) {
    return (n + PACK - 1) / PACK * PACK;
}

/* out += factor * in, for two packs that do not overlap. */
MC_INLINE void add_multiple(double *restrict out, double factor, const double *restrict in) {
    IN_PACK {
        out[p] += factor * in[p];
    }
}

/* out = the sum of weights[k * gap] rows[k * width] over first <= k < last, for one pack. */
MC_INLINE void combine(double *out, const double *weights, int gap, const double *rows, int width,
                       int first, int last) {
    /* Four sums, so that each addition need not wait for the last. */
    pack a = {0};
    pack b = {0};
    pack c = {0};
    pack d = {0};
    const double *weight = weights + first * gap;
    const double *row = rows + first * width;
    int left = last - first;
    for (; left >= 4; left -= 4) {
        add_multiple(a, weight[0], row);
        add_multiple(b, weight[gap], row + width);
        add_multiple(c, weight[2 * gap], row + 2 * width);
        add_multiple(d, weight[3 * gap], row + 3 * width);
        weight += 4 * gap;
        row += 4 * width;
    }
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) { /* with `left` as its bound, GCC would use narrower vectors */
        if (k < left) {
            add_multiple(a, weight[k * gap], row + k * width);
        }
    }
    IN_PACK {
        out[p] = (a[p] + b[p]) + (c[p] + d[p]);
    }
}

/* Magnitudes order like their bits, and a maximum of integers vectorises. */
MC_INLINE double largest_magnitude(const double *values, int count) {
    int64_t most = 0;
    for (int i = 0; i < count; i++) {
        int64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        bits &= INT64_MAX;
        most = bits > most ? bits : most;
    }
    double value;
    memcpy(&value, &most, sizeof value);
    return value;
}

#endif
