/* Eigenvalues and eigenvectors of a symmetric matrix: Householder reflections, then implicit QR
 * (Golub and Van Loan, Matrix Computations, section 8.3). */
#ifndef MCMCPAR_SYMMETRIC_H
#define MCMCPAR_SYMMETRIC_H

#include "../../rows.h"

#define EMPTY_COLUMN                                                                               \
    1e-200             /* a smaller sum of squares needs no reflection, and could underflow        \
                        */
#define ROUNDING 1e-16 /* of the largest entry: less than this beside the diagonal counts as 0 */
enum { MOST_QR_STEPS = 60 }; /* for one eigenvalue, which mostly takes 2 or 3 */

/* Applies I - v v' to the rows from `first` on. Leaves v' rows in `sum`. */
MC_INLINE void reflect_rows(double *rows, int n, int first, const double *v, double *sum) {
    const int width = padded(n);
    for (int j = 0; j < width; j += PACK) {
        combine(sum + j, v, 1, rows + j, width, first, n);
        for (int i = first; i < n; i++) {
            add_multiple(rows + i * width + j, -v[i], sum + j);
        }
    }
}

/* Leaves the diagonal of `a` and the one above it. `v` and `sum` are scratch rows. */
MC_INLINE void tridiagonalise(double *a, int n, double *vectors, double *v, double *sum) {
    const int width = padded(n);
    for (int k = 0; k + 2 < n; k++) {
        double squares = 0;
        double overlap = 0;
        memset(v, 0, width * sizeof *v);
        for (int i = k + 1; i < n; i++) {
            v[i] = a[k * width + i];
            squares += v[i] * v[i];
        }
        if (squares < EMPTY_COLUMN) {
            continue;
        }
        const double norm = copysign(sqrt(squares), v[k + 1]);
        v[k + 1] += norm;
        const double scale = 1 / sqrt(norm * v[k + 1]);
        for (int i = k + 1; i < n; i++) {
            v[i] *= scale;
        }
        reflect_rows(vectors, n, k + 1, v, sum);
        reflect_rows(a, n, k + 1, v, sum);
        for (int i = k + 1; i < n; i++) {
            overlap += sum[i] * v[i];
        }
        for (int i = k + 1; i < n; i++) {
            for (int j = 0; j < width; j += PACK) {
                add_multiple(a + i * width + j, -(sum[i] - overlap * v[i]), v + j);
            }
        }
        a[k * width + k + 1] = -norm;
    }
}

/* A Givens rotation of one pack of two rows. */
MC_INLINE void rotate(double *restrict upper, double *restrict lower, double c, double s) {
    IN_PACK {
        const double above = upper[p];
        upper[p] = c * above + s * lower[p];
        lower[p] = c * lower[p] - s * above;
    }
}

/* One step with Wilkinson's shift on the block from `low` to `high`. `d` is the diagonal and `e`
 * the one beside it. `c` and `s` are the cosine and sine of each Givens rotation. */
MC_INLINE void chase_bulge(double *d, double *e, int low, int high, double *vectors, int width) {
    const double half = (d[high - 1] - d[high]) / 2;
    const double square = e[high - 1] * e[high - 1];
    double x = d[low] - d[high] + square / (half + copysign(sqrt(half * half + square), half));
    double bulge = e[low];
    for (int k = low; k < high; k++) {
        const double length = sqrt(x * x + bulge * bulge);
        const double c = length > 0 ? x / length : 1;
        const double s = length > 0 ? bulge / length : 0;
        const double turn = s * (d[k + 1] - d[k]) + 2 * c * e[k];
        if (k > low) {
            e[k - 1] = length;
        }
        d[k] += s * turn;
        d[k + 1] -= s * turn;
        e[k] = c * turn - e[k];
        x = e[k];
        if (k + 1 < high) {
            bulge = s * e[k + 1];
            e[k + 1] *= c;
        }
        double *row = vectors + k * width;
        for (double *at = row; at < row + width; at += PACK) {
            rotate(at, at + width, c, s);
        }
    }
}

/* `a`, which is destroyed, and `vectors` have padded rows. `work` holds two more. Row k of
 * `vectors` belongs to values[k]. */
MC_VECTORIZED static void diagonalise(double *a, int n, double *values, double *vectors,
                                      double *work) {
    const int width = padded(n);
    const double negligible = ROUNDING * largest_magnitude(a, n * width);
    memset(vectors, 0, n * width * sizeof *vectors);
    for (int i = 0; i < n; i++) {
        vectors[i * width + i] = 1;
    }
    tridiagonalise(a, n, vectors, work, work + width);
    double *beside = work;
    for (int i = 0; i < n; i++) {
        values[i] = a[i * width + i];
    }
    for (int i = 0; i + 1 < n; i++) {
        beside[i] = a[i * width + i + 1];
    }
    int high = n - 1;
    int tries = 0;
    while (high > 0) {
        int low = high;
        while (low > 0 && fabs(beside[low - 1]) > negligible) {
            low--;
        }
        if (low == high || tries == MOST_QR_STEPS) {
            high--;
            tries = 0;
        } else {
            chase_bulge(values, beside, low, high, vectors, width);
            tries++;
        }
    }
}

#endif
