/* Gaussian elimination with partial pivoting, one column at a time. Rows stay in place.
 * The growth factor is max |U| / max |A| (Driscoll and Maki 2007, SIAM Rev. 49, 673). */
#ifndef MCMCPAR_ELIMINATION_H
#define MCMCPAR_ELIMINATION_H

#include "../../rows.h"

/* What the elimination of one column leaves. The multiplier of a pivot row is 1 in its own column
 * and 0 in later ones. */
typedef struct {
    double largest_a, largest_u; /* magnitudes, in this column of A and of U */
    int64_t pivot;               /* the row */
    double multipliers[];
} eliminated;

MC_INLINE size_t eliminated_size(int n) {
    return sizeof(eliminated) + padded(n) * sizeof(double);
}

MC_INLINE eliminated *column_at(void *columns, int n, int j) {
    return (eliminated *)((char *)columns + j * eliminated_size(n));
}

/* Eliminates the columns from `first` on, given the earlier ones. `a` is stored by rows. */
MC_INLINE void eliminate(const double *a, int n, void *columns, int first) {
    const int width = padded(n);
    for (int j = first; j < n; j++) {
        eliminated *column = column_at(columns, n, j);
        for (int i = 0; i < width; i++) {
            column->multipliers[i] = i < n ? a[i * n + j] : 0;
        }
        column->largest_a = largest_magnitude(column->multipliers, width);
        column->largest_u = 0;
    }
    for (int k = 0; k < n; k++) {
        eliminated *done = column_at(columns, n, k);
        double *l = done->multipliers;
        if (k >= first) {
            const double size = largest_magnitude(l, width);
            int pivot = 0;
            while (pivot < n - 1 && fabs(l[pivot]) != size) {
                pivot++;
            }
            const double divisor = size > 0 ? l[pivot] : 1;
            for (int i = 0; i < width; i += PACK) {
                IN_PACK {
                    l[i + p] /= divisor;
                }
            }
            done->pivot = pivot;
            if (size > done->largest_u) {
                done->largest_u = size;
            }
        }
        for (int j = k < first ? first : k + 1; j < n; j++) {
            eliminated *column = column_at(columns, n, j);
            const double u = column->multipliers[done->pivot];
            column->largest_u = fabs(u) > column->largest_u ? fabs(u) : column->largest_u;
            for (int i = 0; i < width; i += PACK) {
                add_multiple(column->multipliers + i, -u, l + i);
            }
        }
    }
}

MC_INLINE double growth_of(void *columns, int n) {
    double a = 0;
    double u = 0;
    for (int j = 0; j < n; j++) {
        const eliminated *column = column_at(columns, n, j);
        a = column->largest_a > a ? column->largest_a : a;
        u = column->largest_u > u ? column->largest_u : u;
    }
    return u / a;
}

#endif
