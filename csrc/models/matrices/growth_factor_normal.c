/* The growth factor of a normal matrix, by moves of its factors. The construction is our own.
 *
 * Put the rows in pivot order, so that A = L U with |L| <= 1. Let A = Q R and L = Q S, and let T be
 * the inverse of S, so that U = T R. Then L and R are independent. R is normal above its diagonal,
 * and R[k][k] is chi with n - k degrees of freedom, for k from 0. The density of L is the product
 * of S[k][k] to the power 2 (k - n). No pivot ever changes, so the growth is a continuous function
 * of L, and all of L can follow its gradient in one Hamiltonian move (Duane, Kennedy, Pendleton and
 * Roweth 1987, Phys. Lett. B 195, 216). */
#include <mcmcpar.h>

#include "elimination.h"

typedef double state;

#define LEAP_SCATTER 0.5 /* of the log of a leap's length */
#define TILT_SPAN 1.15   /* the weight's slope is read between the growth over and times this */
#define ROUNDER                                                                                    \
    0x1.8p52 /* adding and then subtracting it rounds to a whole number, in SIMD too               \
              */

enum { LEAPS = 16 };        /* leapfrog steps in a Hamiltonian move */
enum { FURTHEST_BACK = 8 }; /* from the last column, for the moves that favour late ones */
enum { SINGLE_DIAGONAL, LAST_COLUMN, NEXT_TO_LAST_COLUMN, OTHER_COLUMN, KINDS };

/* A state's parts. The squares have padded rows. Q, T and R are stored by columns. */
typedef struct {
    double *a, *l, *q, *t, *r, *largest_a, *largest_u;
} parts;

typedef struct {
    int n;
    int width;  /* of a padded row */
    int column; /* the column of R that is moving, or -1 if L is */
    /* Padded squares, by rows, but for `force` and `mixed`. T follows Q directly. */
    double *l, *q, *t, *r, *a, *u, *momentum, *force, *q_columns, *mixed;
    double *overlaps, *new_r, *new_a, *new_u;
    void *columns;
} model;

static void setup(model *m, mc_setup *traits) {
    const int n = mc_integer(traits, "n");
    const int width = padded(n);
    m->n = n;
    m->width = width;
    double **squares[] = {&m->l,        &m->r,     &m->a,         &m->u,
                          &m->momentum, &m->force, &m->q_columns, &m->mixed};
    for (size_t i = 0; i < sizeof squares / sizeof *squares; i++) {
        *squares[i] = mc_allocate(traits, n * width, sizeof(double));
    }
    m->q = mc_allocate(traits, 2 * n * width, sizeof(double));
    m->t = m->q + n * width;
    double **rows[] = {&m->overlaps, &m->new_r, &m->new_a, &m->new_u};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        *rows[i] = mc_allocate(traits, width, sizeof(double));
    }
    m->columns = mc_allocate(traits, n, eliminated_size(n));
    traits->type = MC_DOUBLE;
    traits->length = n * n;
    traits->ln_states = 0;
    traits->size = (n * n + 4 * n * width + 2 * n) * sizeof(double);
    traits->sweep = 3 * n;
    traits->observables = "largest_entry";
    traits->move_kinds = KINDS;
    traits->step_size = 0.25;
    traits->largest_step_size = 2;
    traits->acceptance = 0.4;
    traits->nanoseconds = 100 + 35.0 * n + 1.3 * n * n;
}

MC_INLINE parts parts_of(const model *m, const state *x) {
    const int square = m->n * m->width;
    double *a = (double *)x;
    double *l = a + m->n * m->n;
    double *largest = l + 4 * square;
    return (parts){a, l, l + square, l + 2 * square, l + 3 * square, largest, largest + m->n};
}

MC_INLINE void transpose(const model *m, double *to, const double *from) {
    for (int i = 0; i < m->n; i++) {
        for (int j = 0; j < m->n; j++) {
            to[j * m->width + i] = from[i * m->width + j];
        }
    }
}

/* Modified Gram-Schmidt turns L into Q, and the identity below it into T. Returns ln P(L). */
MC_INLINE double orthogonalise(const model *m) {
    const int n = m->n;
    const int width = m->width;
    double *q = m->q;
    double *overlaps = m->overlaps;
    double *scales = m->new_u;
    double minor = 1;
    double ln_density = 0;
    memcpy(q, m->l, n * width * sizeof *q);
    memset(m->t, 0, n * width * sizeof *q);
    memset(scales, 0, width * sizeof *q);
    for (int k = 0; k < n; k++) {
        m->t[k * width + k] = 1;
    }
    const pack places = {0, 1, 2, 3, 4, 5, 6, 7};
    for (int k = 0; k < n; k++) {
        for (int j = k / PACK * PACK; j < width; j += PACK) {
            combine(overlaps + j, q + k, width, q + j, width, 0, n);
        }
        const double inverse = 1 / overlaps[k];
        scales[k] = sqrt(inverse);
        minor *= scales[k];
        ln_density += 2 * log(minor);
        for (int j = (k + 1) / PACK * PACK; j < width; j += PACK) {
            pack share;
            IN_PACK {
                share[p] = overlaps[j + p] * inverse;
            }
            IN_PACK {
                share[p] = places[p] > k - j ? share[p] : 0;
            }
            for (double *row = q; row <= m->t + k * width; row += width) {
                add_multiple(row + j, -row[k], share);
            }
        }
    }
    for (int i = 0; i < 2 * n; i++) {
        for (int j = 0; j < width; j += PACK) {
            IN_PACK {
                q[i * width + j + p] *= scales[j + p];
            }
        }
    }
    return ln_density;
}

/* out = left R. If `upper`, left is upper triangular. Returns the largest magnitude. */
MC_INLINE double times_r(const model *m, double *out, const double *left, int upper) {
    const int n = m->n;
    const int width = m->width;
    for (int j = 0; j < width; j += PACK) {
        for (int i = 0; i < n; i++) {
            combine(out + i * width + j, left + i * width, 1, m->r + j, width,
                    upper ? i / 4 * 4 : 0, j + PACK < n ? j + PACK : n);
        }
    }
    return largest_magnitude(out, n * width);
}

/* Adds Q M to `mixed`. M is symmetric, and M[a][b] = pull left[a] R[b][column] for a <= b. */
MC_INLINE void mix_in(const model *m, double pull, const double *left, int first, int column) {
    const int width = m->width;
    const double *r = m->r + column;
    for (int i = 0; i < width; i += PACK) {
        const double *q = m->q_columns + i;
        double *mixed = m->mixed + i;
        pack before = {0};
        pack after = {0};
        for (int k = first; k <= column; k++) {
            add_multiple(before, left[k], q + k * width);
            add_multiple(mixed + k * width, pull * r[k * width], before);
        }
        for (int k = column; k >= first; k--) {
            add_multiple(mixed + k * width, pull * left[k], after);
            add_multiple(after, r[k * width], q + k * width);
        }
    }
}

/* Where a magnitude is in a padded square. It must be there. */
MC_INLINE int place_of(const model *m, const double *square, double magnitude) {
    int at = m->n * m->width - PACK;
    while (largest_magnitude(square + at, PACK) != magnitude) {
        at -= PACK;
    }
    while (fabs(square[at]) != magnitude) {
        at++;
    }
    return at;
}

/* The gradient of ln P(L) + tilt ln growth. Each term has the form X T', and `mixed` sums X'. */
MC_INLINE void find_force(const model *m, double tilt, int at_u, int at_a) {
    const int n = m->n;
    const int width = m->width;
    const int row_u = at_u / width;
    const int row_a = at_a / width;
    double *mixed = m->mixed;
    const double *columns = m->q_columns;
    transpose(m, m->q_columns, m->q);
    for (int k = 0; k < n; k++) {
        for (int i = k * width; i < (k + 1) * width; i += PACK) {
            IN_PACK {
                mixed[i + p] = columns[i + p] * (2.0 * (k - n));
            }
        }
    }
    mix_in(m, -tilt / m->u[at_u], m->t + row_u * width, row_u, at_u % width);
    const double pull = tilt / m->a[at_a];
    mix_in(m, pull, m->q + row_a * width, 0, at_a % width);
    for (int k = 0; k < n; k++) {
        m->mixed[k * width + row_a] -= pull * m->r[k * width + at_a % width];
    }
    for (int j = 0; j < n - 1; j++) {
        for (int i = (j + 1) / PACK * PACK; i < width; i += PACK) {
            combine(m->force + j * width + i, m->t + j * width, 1, m->mixed + i, width, j, n);
        }
    }
}

/* From L and R in the scratch space: the growth, ln P(L), and with a step also the force. Any force
 * that depends on the position alone keeps the move exact, so a rough tilt will do. */
MC_VECTORIZED static double evaluate_at(const model *m, const mc_step *step, double *ln_density) {
    *ln_density = orthogonalise(m);
    const double largest_u = times_r(m, m->u, m->t, 1);
    const double largest_a = times_r(m, m->a, m->q, 0);
    const double growth = largest_u / largest_a;
    if (!(growth > 0 && growth < INFINITY)) {
        return INFINITY;
    }
    if (step) {
        const double rise =
            mc_log_weight(step, growth * TILT_SPAN) - mc_log_weight(step, growth / TILT_SPAN);
        const double tilt = isfinite(rise) ? rise / (2 * log(TILT_SPAN)) : 0;
        find_force(m, tilt, place_of(m, m->u, largest_u), place_of(m, m->a, largest_a));
    }
    return growth;
}

/* A push, and then a flight that bounces off the walls at -1 and 1. */
MC_VECTORIZED static void leap(const model *m, double push, double flight) {
    for (int i = 1; i < m->n; i++) {
        double *restrict l = m->l + i * m->width;
        double *restrict momentum = m->momentum + i * m->width;
        const double *restrict force = m->force + i;
        for (int j = 0; j < i; j++) {
            const double speed = momentum[j] + push * force[j * m->width];
            const double free = l[j] + flight * speed;
            const double turns = (free / 4 + ROUNDER) - ROUNDER;
            const double folded = free - 4 * turns;
            const int bounces = fabs(folded) > 1;
            l[j] = bounces ? copysign(2, folded) - folded : folded;
            momentum[j] = bounces ? -speed : speed;
        }
    }
}

static double kinetic_energy(const model *m) {
    double sum = 0;
    for (int i = 1; i < m->n; i++) {
        const double *p = m->momentum + i * m->width;
        for (int j = 0; j < i; j++) {
            sum += p[j] * p[j];
        }
    }
    return sum / 2;
}

/* The flow stiffens as the growth rises. A tuned size would change in jumps from place to place,
 * and these long moves would pay for each jump in their proposal ratio. So the size is a smooth
 * power law, whose constants are empirical: they bear on the speed, and not on the answer. */
static double ln_usual_leap(const model *m, double growth) {
    return log(0.11) - 0.25 * log(m->n) - 0.3 * log(growth);
}

static double propose_flow(model *m, parts x, mc_step *step) {
    const double scatter = mc_normal(step->rng);
    const double ln_size = ln_usual_leap(m, step->statistic) + LEAP_SCATTER * scatter;
    const double size = exp(ln_size);
    memcpy(m->l, x.l, m->n * m->width * sizeof *m->l);
    transpose(m, m->r, x.r);
    for (int i = 1; i < m->n; i++) {
        for (int j = 0; j < i; j++) {
            m->momentum[i * m->width + j] = mc_normal(step->rng);
        }
    }
    double ln_density;
    double growth = evaluate_at(m, step, &ln_density);
    const double before = ln_density - kinetic_energy(m);
    for (int i = 0; i < LEAPS && growth < INFINITY; i++) {
        leap(m, i ? size : size / 2, size);
        growth = evaluate_at(m, step, &ln_density);
    }
    leap(m, size / 2, 0);
    const double back = (ln_size - ln_usual_leap(m, growth)) / LEAP_SCATTER;
    step->log_ratio = ln_density - kinetic_energy(m) - before;
    step->log_ratio += (scatter * scatter - back * back) / 2;
    if (!isfinite(step->log_ratio + growth)) {
        step->log_ratio = -INFINITY;
    }
    return growth;
}

/* Copies the scratch space into the state. */
static void keep_flow(const model *m, parts x) {
    const int n = m->n;
    const int width = m->width;
    memcpy(x.l, m->l, n * width * sizeof *x.l);
    transpose(m, x.q, m->q);
    transpose(m, x.t, m->t);
    memset(x.largest_a, 0, 2 * n * sizeof *x.l);
    for (int i = 0; i < n; i++) {
        memcpy(x.a + i * n, m->a + i * width, n * sizeof *x.a);
        for (int j = 0; j < n; j++) {
            const double a = fabs(m->a[i * width + j]);
            const double u = fabs(m->u[i * width + j]);
            x.largest_a[j] = a > x.largest_a[j] ? a : x.largest_a[j];
            x.largest_u[j] = u > x.largest_u[j] ? u : x.largest_u[j];
        }
    }
}

MC_VECTORIZED static double growth_with_column(const model *m, const parts *x) {
    const int j = m->column;
    const int width = m->width;
    for (int i = 0; i < width; i += PACK) {
        combine(m->new_a + i, m->new_r, 1, x->q + i, width, 0, j + 1);
        combine(m->new_u + i, m->new_r, 1, x->t + i, width, i, j + 1);
    }
    double a = largest_magnitude(m->new_a, width);
    double u = largest_magnitude(m->new_u, width);
    for (int k = 0; k < m->n; k++) {
        if (k != j && x->largest_a[k] > a) {
            a = x->largest_a[k];
        }
        if (k != j && x->largest_u[k] > u) {
            u = x->largest_u[k];
        }
    }
    return u / a;
}

/* The last columns hold the largest entries of U, so they get half of the moves. */
static double propose_column(model *m, parts x, mc_step *step) {
    const int n = m->n;
    const int late = mc_below(step->rng, 2);
    const int alone = late && mc_below(step->rng, 2);
    const int back = late ? __builtin_ctzll(mc_bits(step->rng) | 1 << FURTHEST_BACK) % n
                          : mc_below(step->rng, n);
    const int j = n - 1 - back;
    m->column = j;
    const double size =
        mc_step_size(step, alone ? SINGLE_DIAGONAL : LAST_COLUMN + (back < 2 ? back : 2));
    const double *r = x.r + j * m->width;
    const double kept = 1 / sqrt(1 + size * size);
    for (int k = 0; k < j; k++) {
        m->new_r[k] = alone ? r[k] : kept * (r[k] + size * mc_normal(step->rng));
    }
    const double diagonal = fabs(r[j] + size * mc_normal(step->rng));
    m->new_r[j] = diagonal;
    step->log_ratio = back * log(diagonal / r[j]) + (r[j] * r[j] - diagonal * diagonal) / 2;
    return growth_with_column(m, &x);
}

/* L from the elimination of a normal matrix, and R drawn apart from it. */
static void start(model *m, state *bytes, mc_rng *rng) {
    const int n = m->n;
    const int width = m->width;
    const parts x = parts_of(m, bytes);
    for (int i = 0; i < n * n; i++) {
        x.a[i] = mc_normal(rng);
    }
    eliminate(x.a, n, m->columns, 0);
    for (int j = 0; j < n; j++) {
        const double *multipliers = column_at(m->columns, n, j)->multipliers;
        double squares = 0;
        for (int i = 0; i < n; i++) {
            const double normal = mc_normal(rng);
            m->l[i * width + j] = i < j ? 0 : multipliers[column_at(m->columns, n, i)->pivot];
            if (i < j) {
                x.r[j * width + i] = normal;
            }
            if (i >= j) {
                squares += normal * normal;
            }
        }
        x.r[j * width + j] = sqrt(squares);
    }
    double ln_density;
    transpose(m, m->r, x.r);
    evaluate_at(m, NULL, &ln_density);
    keep_flow(m, x);
}

static double statistic(model *m, const state *a) {
    eliminate(a, m->n, m->columns, 0);
    return growth_of(m->columns, m->n);
}

/* One move in a sweep is Hamiltonian. */
static double propose(model *m, state *x, mc_step *step) {
    m->column = -1;
    if (mc_below(step->rng, 3 * m->n)) {
        return propose_column(m, parts_of(m, x), step);
    }
    return propose_flow(m, parts_of(m, x), step);
}

static void accept(model *m, state *bytes) {
    const parts x = parts_of(m, bytes);
    const int n = m->n;
    const int j = m->column;
    if (j < 0) {
        keep_flow(m, x);
        return;
    }
    memcpy(x.r + j * m->width, m->new_r, (j + 1) * sizeof *x.r);
    for (int i = 0; i < n; i++) {
        x.a[i * n + j] = m->new_a[i];
    }
    x.largest_a[j] = largest_magnitude(m->new_a, n);
    x.largest_u[j] = largest_magnitude(m->new_u, n);
}

static void reject(model *m, state *x) {}

static void observe(model *m, const state *x, double *values) {
    values[0] = largest_magnitude(parts_of(m, x).largest_a, m->n);
}

#include <mcmcpar/chain.h>
