/* Private: counting visits, transitions and crossings. */
#ifndef MCMCPAR_TALLY_H
#define MCMCPAR_TALLY_H

#include "run.h"

enum { MC_POSITIONS = 1 << 20 }; /* resolution of the position within an interval */

MC_INLINE int64_t mc_position(const mc_grid *grid, int cell, double statistic) {
    const double *edge = grid->edges + cell;
    const double position = (statistic - edge[0]) / (edge[1] - edge[0]) * MC_POSITIONS + 0.5;
    return position < 0 ? 0 : position > MC_POSITIONS ? MC_POSITIONS : (int64_t)position;
}

MC_INLINE int64_t *mc_visits_of(const mc_tally *tally, int block) {
    const mc_grid *grid = &tally->grid;
    return tally->visits + (int64_t)block * grid->count * (grid->edges ? 4 : grid->second_count);
}

MC_INLINE void mc_count_visit(const mc_grid *grid, int64_t *visits, int cell, double statistic) {
    if (!grid->edges) {
        visits[cell]++;
        return;
    }
    const int64_t u = mc_position(grid, cell, statistic);
    visits += 4 * cell;
    visits[0]++;
    visits[1] += u;
    visits[2] += (u * u + (1 << 19)) >> 20;
    visits[3] += (u * u * u + (1ll << 39)) >> 40;
}

/* `odds` is the chance that the move would be taken under the base measure alone. */
MC_INLINE void mc_count_transition(const mc_run *run, int from_cell, int to_cell, double odds) {
    const int from = run->bin_of_cell[from_cell], change = run->bin_of_cell[to_cell] - from;
    int64_t *row = run->transitions + (int64_t)from * (2 * run->reach + 2);
    if (abs(change) <= run->reach) row[run->reach + change] += (int64_t)(odds * 65536 + 0.5);
    row[2 * run->reach + 1] += 65536;
}

/* A walker has crossed a stretch when it touches the post at one end after the post at the
 * other. A fence holds the next post on either side of its anchor. */
typedef struct {
    int32_t below, above;
} mc_fence;

static inline mc_fence mc_fence_around(const mc_run *run, int anchor) {
    mc_fence fence = {-1, INT32_MAX};
    for (int i = 0; i < run->post_count; i++) {
        if (run->posts[i] > anchor) return fence.above = run->posts[i], fence;
        if (run->posts[i] < anchor) fence.below = run->posts[i];
    }
    return fence;
}

/* Under flat histograms the posts are cells. Under temperatures they are rungs, and no step
 * passes one. */
static inline mc_fence mc_fence_in_cells(const mc_run *run, int walker) {
    if (!run->posts_are_cells || !run->post_count) return (mc_fence){-1, INT32_MAX};
    const int anchor = run->walkers[walker].anchor;
    return anchor < 0 ? (mc_fence){-1, 0} : mc_fence_around(run, anchor);
}

static inline mc_fence mc_pass_fence(const mc_run *run, mc_walker *walker, int place, int counts) {
    const int32_t *posts = run->posts, last = run->post_count - 1, from = walker->anchor;
    if (from < 0) return walker->anchor = place, mc_fence_around(run, place);
    const int low = from < place ? from : place, high = from < place ? place : from;
    for (int i = 0; i <= last; i++) {
        if (posts[i] < low || posts[i] > high) continue;
        if (i < last && posts[i + 1] <= high) run->crossings[i] += counts;
        if (place > from ? posts[i] > walker->anchor : posts[i] < walker->anchor)
            walker->anchor = posts[i];
    }
    const int end = place <= posts[0] ? -1 : place >= posts[last] ? 1 : walker->end;
    run->crossings[last] += counts && end == -walker->end && end;
    walker->end = end;
    return mc_fence_around(run, walker->anchor);
}

/* Ties go to the earliest cycle and then the first walker, whichever rank holds it. */
static inline void mc_note_lowest(mc_run *run, int walker, double statistic) {
    const int64_t index = run->index_offset + walker;
    if (statistic > run->lowest) return;
    if (statistic == run->lowest && (run->cycle > run->lowest_cycle || index >= run->lowest_walker))
        return;
    run->lowest = statistic, run->lowest_cycle = run->cycle, run->lowest_walker = index;
    memcpy(run->lowest_state, mc_state_of(run, walker), run->state_size);
}

#endif
