/* Rules for choosing one of n weights, given the current choice (Todo and Suwa, section 3). */
#ifndef MCMCPAR_RULES_H
#define MCMCPAR_RULES_H

#include <mcmcpar/random.h>

enum { MC_METROPOLIS, MC_HEAT_BATH, MC_METROPOLIZED_GIBBS, MC_ITERATED_GIBBS, MC_SUWA_TODO };

static inline double mc_smaller(double a, double b) { return a < b ? a : b; }

static inline void mc_metropolized_gibbs_row(const double *w, int n, int from, double *row) {
    int largest = 0;
    for (int j = 1; j < n; j++) largest = w[j] > w[largest] ? j : largest;
    /* Summed without the largest weight, which could swallow the others. */
    double rest = 0;
    for (int j = 0; j < n; j++) rest += j == largest ? 0 : w[j];
    for (int j = 0; j < n; j++) {
        const int lighter = w[j] < w[from] || from == largest ? j : from;
        row[j] = w[j] / (w[largest] + (rest - w[lighter]));
    }
}

/* Frigessi, Hwang and Younes: empty the diagonal, from the lightest weight upward. */
static inline void mc_iterated_gibbs_row(const double *w, int n, int from, double *row) {
    int order[n];
    double heavier[n], left = 1;
    for (int j = 0; j < n; j++) {
        int at = j;
        for (; at && w[order[at - 1]] > w[j]; at--) order[at] = order[at - 1];
        order[at] = j;
    }
    heavier[n - 1] = 0;
    for (int at = n - 1; at; at--) heavier[at - 1] = heavier[at] + w[order[at]];
    int at = 0;
    for (; order[at] != from; at++) left -= row[order[at]] = left * (w[order[at]] / heavier[at]);
    for (int j = at + 1; j < n; j++) row[order[j]] = left * (w[order[j]] / heavier[at]);
}

/* Lay the weights on a circle, largest first, and move every point forward by the largest. */
static inline void mc_suwa_todo_row(const double *w, int n, int from, double *row) {
    int first = 0;
    for (int j = 1; j < n; j++) first = w[j] > w[first] ? j : first;
    double skipped = 0, left = w[from]; /* measured from the end of the largest weight */
    for (int j = first; j != from; j = j + 1 == n ? 0 : j + 1) skipped += w[j];
    for (int count = 0, j = first; count < n; count++) {
        j = j + 1 == n ? 0 : j + 1;
        const double room = j == first ? INFINITY : w[j] - skipped;
        const double flow = room > 0 ? mc_smaller(room, left) : 0;
        row[j] = w[from] > 0 ? flow / w[from] : j == first;
        skipped = room > 0 ? 0 : -room, left -= flow;
    }
}

/* The probability of each choice. The weights are finite, not negative and not all zero. */
static inline void mc_rule_row(int rule, const double *w, int n, int from, double *row) {
    double total = 0;
    if (rule == MC_METROPOLIS) {
        for (int j = 0; j < n; j++)
            row[j] = !w[j] ? 0 : (w[j] >= w[from] ? 1 : w[j] / w[from]) / (n > 1 ? n - 1 : 1);
    } else if (rule == MC_HEAT_BATH) {
        for (int j = 0; j < n; j++) total += w[j];
        for (int j = 0; j < n; j++) row[j] = w[j] / total;
    } else if (rule == MC_METROPOLIZED_GIBBS) {
        mc_metropolized_gibbs_row(w, n, from, row);
    } else if (rule == MC_ITERATED_GIBBS) {
        mc_iterated_gibbs_row(w, n, from, row);
    } else {
        mc_suwa_todo_row(w, n, from, row);
    }
    double stay = 1;
    for (int j = 0; j < n; j++) stay -= j == from ? 0 : row[j];
    row[from] = stay > 0 ? stay : 0;
}

static inline int mc_choose(int rule, const double *w, int n, int from, mc_rng *rng) {
    double row[n], u = mc_uniform(rng);
    mc_rule_row(rule, w, n, from, row);
    for (int j = 0; j < n; j++)
        if ((u -= row[j]) < 0) return j;
    return from;
}

/* Replaces log-weights by weights whose largest is 1. */
static inline void mc_exponentiate(double *w, int n) {
    double top = w[0];
    for (int j = 1; j < n; j++) top = w[j] > top ? w[j] : top;
    for (int j = 0; j < n; j++) w[j] = exp(w[j] - top);
}

#endif
