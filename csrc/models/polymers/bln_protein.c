/* The BLN bead protein (Honeycutt and Thirumalai 1990, Proc. Natl. Acad. Sci. USA 87, 3526), as
 * functions for vector.c. A state is x, y and z of each bead in turn. Lengths are in bonds at rest.
 *
 * `data` is rows that are padded to whole packs: each bead's kind (B, L, N as 0, 1, 2), the two
 * coefficients of the torsion that starts at it, and then for each kind the coefficients of r^-12
 * and of r^-6 between that kind and the bead. */
#include <mcmcpar.h>

#include "../../exported.h"
#include "../../rows.h"

#define BOND_STIFFNESS 231.2
#define ANGLE_STIFFNESS 20.0
#define REST_ANGLE (105 * MC_PI / 180)

#define BELOW_ONE (1 - 4e-15) /* shrinks a cosine, so that rounding cannot take it to 1 */
#define FAR_AWAY 1e30 /* where the beads that pad a row stand, so that they exert no force */
#define CLEARANCE 1.5 /* between the beads of a starting coil */

enum { MARGIN = 2 }; /* zeros at both ends of a row of bonds, since each looks two bonds away */
enum { KINDS, ONEFOLD, THREEFOLD, PAIRS }; /* the rows of `data` */

/* A coil that has failed to grow so often may be in a dead end, and gives up so many beads. */
enum { PATIENCE = 32, RETREAT = 10 };

MC_INLINE double sum_of(const pack p) {
    return ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]));
}

/* Pairs two or more bonds apart. Adds to `slope`. */
MC_INLINE double pair_energy(int beads, int row, const double *data, double at[3][row],
                             double slope[3][row]) {
    double counted[2 * row]; /* a window on it masks the partners that come too early */
    for (int j = 0; j < 2 * row; j++) {
        counted[j] = j >= row;
    }
    pack energy = {0};
    for (int i = 0; i < beads - 2; i++) {
        const double *twelfth = data + (PAIRS + 2 * (int)data[i]) * row;
        const double *sixth = twelfth + row;
        const double x = at[0][i];
        const double y = at[1][i];
        const double z = at[2][i];
        pack along_x = {0};
        pack along_y = {0};
        pack along_z = {0};
        for (int j = (i + 2) / PACK * PACK; j < row; j += PACK) {
            IN_PACK {
                const double live = counted[row + j - i - 2 + p];
                const double dx = at[0][j + p] - x;
                const double dy = at[1][j + p] - y;
                const double dz = at[2][j + p] - z;
                const double inverse = live / (dx * dx + dy * dy + dz * dz + (1 - live));
                const double cube = inverse * inverse * inverse;
                const double core = twelfth[j + p] * cube * cube;
                const double both = core + sixth[j + p] * cube;
                const double push = 6 * (core + both) * inverse;
                energy[p] += both;
                along_x[p] += push * dx;
                slope[0][j + p] -= push * dx;
                along_y[p] += push * dy;
                slope[1][j + p] -= push * dy;
                along_z[p] += push * dz;
                slope[2][j + p] -= push * dz;
            }
        }
        slope[0][i] += sum_of(along_x);
        slope[1][i] += sum_of(along_y);
        slope[2][i] += sum_of(along_z);
    }
    return sum_of(energy);
}

/* Bonds, angles and torsions. The last two depend only on the cosines between a bond's direction
 * and those of the next bond and of the second next. Adds to `slope`. */
MC_INLINE double chain_energy(int beads, int row, const double *data, double at[3][row],
                              double slope[3][row]) {
    const int bonds = beads - 1;
    const int room = row + 2 * MARGIN;
    double space[5][room], length[row], cosine[row], cosecant[row], terms[row];
    double by_first[row], by_last[row], by_bond[3][row];
    memset(space, 0, sizeof space);
    memset(terms, 0, sizeof terms);
    double *ux = space[0] + MARGIN;
    double *uy = space[1] + MARGIN;
    double *uz = space[2] + MARGIN;
    double *by_next = space[3] + MARGIN;   /* dE / d(cosine with the next bond) */
    double *by_second = space[4] + MARGIN; /* and with the second next */
    /* Bonds. */
    for (int i = 0; i < bonds; i++) {
        const double x = at[0][i + 1] - at[0][i];
        const double y = at[1][i + 1] - at[1][i];
        const double z = at[2][i + 1] - at[2][i];
        length[i] = sqrt(x * x + y * y + z * z);
        const double inverse = 1 / length[i];
        ux[i] = x * inverse;
        uy[i] = y * inverse;
        uz[i] = z * inverse;
        terms[i] = BOND_STIFFNESS / 2 * (length[i] - 1) * (length[i] - 1);
    }
    /* Angles. */
    for (int i = 0; i < bonds - 1; i++) {
        cosine[i] = (ux[i] * ux[i + 1] + uy[i] * uy[i + 1] + uz[i] * uz[i + 1]) * BELOW_ONE;
        cosecant[i] = 1 / sqrt(1 - cosine[i] * cosine[i]);
    }
    for (int i = 0; i < bonds - 1; i++) {
        const double bend = acos(-cosine[i]) - REST_ANGLE;
        terms[i] += ANGLE_STIFFNESS / 2 * bend * bend;
        by_next[i] = ANGLE_STIFFNESS * bend * cosecant[i];
    }
    /* Torsions: a (1 + cos phi) + b (1 + cos 3 phi), with c for cos phi. */
    for (int i = 0; i < bonds - 2; i++) {
        const double a = data[ONEFOLD * row + i];
        const double b = data[THREEFOLD * row + i];
        const double second = ux[i] * ux[i + 2] + uy[i] * uy[i + 2] + uz[i] * uz[i + 2];
        const double scale = cosecant[i] * cosecant[i + 1];
        const double c = (cosine[i] * cosine[i + 1] - second) * scale; /* -1 when trans */
        const double rate = a + b * (12 * c * c - 3);
        terms[i] += a * (1 + c) + b * (1 + c * (4 * c * c - 3));
        by_second[i] = -rate * scale;
        by_first[i] = rate * (cosine[i + 1] * scale + c * cosine[i] * cosecant[i] * cosecant[i]);
        by_last[i] =
            rate * (cosine[i] * scale + c * cosine[i + 1] * cosecant[i + 1] * cosecant[i + 1]);
    }
    /* The chain rule: from cosines to directions, to bonds, and to beads. */
    for (int i = 0; i < bonds - 2; i++) {
        by_next[i] += by_first[i];
    }
    for (int i = 0; i < bonds - 2; i++) {
        by_next[i + 1] += by_last[i];
    }
    for (int k = 0; k < 3; k++) {
        const double *u = space[k] + MARGIN;
        for (int i = 0; i < bonds; i++) {
            by_bond[k][i] = by_next[i] * u[i + 1] + by_next[i - 1] * u[i - 1] +
                            by_second[i] * u[i + 2] + by_second[i - 2] * u[i - 2];
        }
    }
    for (int i = 0; i < bonds; i++) {
        const double inverse = 1 / length[i];
        const double along = by_bond[0][i] * ux[i] + by_bond[1][i] * uy[i] + by_bond[2][i] * uz[i];
        const double stretch = BOND_STIFFNESS * (length[i] - 1) - along * inverse;
        by_bond[0][i] = by_bond[0][i] * inverse + stretch * ux[i];
        by_bond[1][i] = by_bond[1][i] * inverse + stretch * uy[i];
        by_bond[2][i] = by_bond[2][i] * inverse + stretch * uz[i];
    }
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < bonds; i++) {
            slope[k][i] -= by_bond[k][i];
        }
        for (int i = 0; i < bonds; i++) {
            slope[k][i + 1] += by_bond[k][i];
        }
    }
    pack energy = {0};
    for (int i = 0; i < row; i += PACK) {
        IN_PACK {
            energy[p] += terms[i + p];
        }
    }
    return sum_of(energy);
}

MC_VECTORIZED static double evaluate(const double *x, int beads, double *gradient,
                                     const double *data) {
    const int row = padded(beads);
    double at[3][row] __attribute__((aligned(64))), slope[3][row] __attribute__((aligned(64)));
    memset(slope, 0, sizeof slope);
    for (int i = 0; i < beads; i++) {
        for (int k = 0; k < 3; k++) {
            at[k][i] = x[3 * i + k];
        }
    }
    for (int i = beads; i < row; i++) {
        at[0][i] = FAR_AWAY;
        at[1][i] = FAR_AWAY;
        at[2][i] = FAR_AWAY;
    }
    double energy = pair_energy(beads, row, data, at, slope);
    energy += chain_energy(beads, row, data, at, slope);
    for (int i = 0; i < beads; i++) {
        for (int k = 0; k < 3; k++) {
            gradient[3 * i + k] = slope[k][i];
        }
    }
    return isnan(energy) ? INFINITY : energy; /* two beads in one place */
}

EXPORTED double bln_gradient(const double *x, int n, double *gradient, void *data) {
    return evaluate(x, n / 3, gradient, data);
}

EXPORTED double bln_energy(const double *x, int n, void *data) {
    double gradient[n];
    return evaluate(x, n / 3, gradient, data);
}

static double squared_distance(const double *a, const double *b) {
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    }
    return sum;
}

EXPORTED double bln_end_to_end(const double *x, int n, void *data) {
    return sqrt(squared_distance(x, x + n - 3));
}

EXPORTED double bln_radius_of_gyration(const double *x, int n, void *data) {
    double centre[3] = {0};
    double sum = 0;
    for (int i = 0; i < n; i++) {
        centre[i % 3] += x[i] / (n / 3);
    }
    for (int i = 0; i < n; i += 3) {
        sum += squared_distance(x + i, centre);
    }
    return sqrt(sum / (n / 3));
}

/* Puts a bead at the rest length and angle from the two before it, with a random torsion. */
static void extend(double *bead, mc_rng *rng) {
    double bond[3];
    double aside[3];
    double along = 0;
    double norm = 0;
    for (int k = 0; k < 3; k++) {
        bond[k] = bead[k - 3] - bead[k - 6];
        aside[k] = mc_normal(rng);
        along += bond[k] * aside[k];
    }
    for (int k = 0; k < 3; k++) {
        aside[k] -= along * bond[k];
        norm += aside[k] * aside[k];
    }
    for (int k = 0; k < 3; k++) {
        bead[k] = bead[k - 3] - cos(REST_ANGLE) * bond[k] + sin(REST_ANGLE) * aside[k] / sqrt(norm);
    }
}

/* An open coil: no two beads that are not bonded come within CLEARANCE of each other. */
EXPORTED void bln_unfolded(double *x, int n, mc_rng *rng) {
    memset(x, 0, 6 * sizeof *x);
    x[3] = 1;
    int placed = 2;
    int failures = 0;
    while (3 * placed < n) {
        double *bead = x + 3 * placed;
        extend(bead, rng);
        int clear = 1;
        for (int j = 0; j < placed - 2; j++) {
            clear &= squared_distance(bead, x + 3 * j) > CLEARANCE * CLEARANCE;
        }
        if (clear) {
            placed++;
            continue;
        }
        failures++;
        if (failures % PATIENCE == 0) {
            placed = placed > 2 + RETREAT ? placed - RETREAT : 2;
        }
    }
}
