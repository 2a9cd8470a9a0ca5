"""The parts of csrc that Python touches. The headers say what each field means."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

cdef extern from "engine.h" nogil:
    ctypedef struct mc_rng:
        pass
    ctypedef struct mc_walker:
        pass
    ctypedef struct mc_parameter:
        const char *name
        const double *numbers
        const int32_t *integers
        void *address
        int64_t count
        int used
    ctypedef struct mc_setup:
        int type, improper, tail, move_kinds, parameter_count
        int64_t length, size, sweep
        double spacing, lowest, highest, ln_states, temperature, nanoseconds
        double step_size, largest_step_size, acceptance
        double second_lowest, second_highest, second_spacing
        const char *observables
        const char *second
        mc_parameter *parameters
        char error[256]
    ctypedef struct mc_grid:
        int32_t count, second_count
        double origin, inverse_spacing, second_origin, second_inverse_spacing
        const double *edges
    ctypedef struct mc_ensemble:
        double beta, floor, offset
        const double *table
        const double *slopes
        const double *shape
        int32_t first_cell, cell_count
    ctypedef struct mc_by_cell:
        const int32_t *values
        int32_t first_cell, last_cell
    ctypedef struct mc_tally:
        int64_t *visits
        int64_t *sums
        int64_t *occupancy
        int64_t *moments
        mc_grid grid
        const int32_t *first_cells
        int observables, cell_count, first_ensemble, ensemble_count
    ctypedef struct mc_visitors:
        mc_walker *headers
        char *states
        int count
    ctypedef struct mc_rings:
        int count, capacity, running_from, trade
        const double *edges
        char *rows
        int64_t row_size
        int64_t *offers
    ctypedef struct mc_keep:
        int64_t every, origin, walker_limit, state_bytes, count
        double low, high
        char *rows
    ctypedef struct mc_model:
        size_t size
        void (*start)(void *, void *, mc_rng *) noexcept nogil
        double (*statistic)(void *, const void *) noexcept nogil
        double (*second)(void *, const void *) noexcept nogil
        void (*observe)(void *, const void *, double *) noexcept nogil
        double (*force)(void *, mc_run *, int, int) noexcept nogil
    ctypedef struct mc_walkers:
        mc_walker *headers
        char *states
        const int64_t *numbers
        const int32_t *groups
        int64_t state_size
        int count, per_ladder
    ctypedef struct mc_plan:
        const mc_ensemble *ensembles
        int ensemble_count
        mc_grid grid
        int64_t steps, stride
    ctypedef struct mc_step_sizes:
        mc_by_cell region_of_cell
        const int32_t *powers
        int64_t *counts
        int kinds
    ctypedef struct mc_transitions:
        mc_by_cell bin_of_cell
        int64_t *counts
        int reach
    ctypedef struct mc_milestones:
        const int32_t *places
        int64_t *crossings
        int count, are_cells
    ctypedef struct mc_lanes:
        const uint32_t *thresholds
        const int32_t *rows
        int linear, reach, vector_width
    ctypedef struct mc_measurements:
        mc_tally tally, pairs
        int blocks_by_ensemble
        double *values
        int64_t *infinite
    ctypedef struct mc_exchanges:
        int kind, rule
        int64_t *counts
        mc_rings rings
        mc_visitors visitors
    ctypedef struct mc_lowest:
        double statistic
        int64_t cycle, walker
        char *state
    ctypedef struct mc_failure:
        int kind, walker
        int64_t step
        double value
    ctypedef struct mc_run:
        const mc_model *kernel
        void *model
        int64_t cycle
        mc_walkers walkers
        mc_plan plan
        mc_failure failure
        mc_step_sizes step_sizes
        mc_transitions transitions
        mc_milestones milestones
        mc_lowest lowest
        mc_lanes lanes
        mc_measurements measurements
        mc_keep keep
        mc_exchanges exchanges

    double MC_LARGEST_VALUE

    uint64_t mc_bits(mc_rng *)
    double mc_uniform(mc_rng *)
    int mc_set_up(const mc_model *, void *, mc_setup *)
    void mc_tear_down(mc_setup *)
    void mc_start_walkers(mc_run *, int, int, int)
    void mc_step_walkers(mc_run *, int, int)
    void mc_measure(mc_run *)
    void mc_exchange(mc_run *)
    void mc_end_cycle(mc_run *)
    int mc_widest_vector()

cdef extern from "rules.h" nogil:
    void mc_rule_row(int, const double *, int, int, double *)

cdef extern from "alias.h" nogil:
    ctypedef struct mc_alias:
        int count
        double *cutoff
        int32_t *alias
    void mc_alias_build(const mc_alias *, const double *, int32_t *)
