"""Fills the C structures from NumPy arrays, and calls the engine with the GIL released."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uintptr_t

from mcmcpar.kernels.declarations cimport *

import numpy as np

LARGEST_VALUE = MC_LARGEST_VALUE
WALKER_BYTES = sizeof(mc_walker)

cdef uintptr_t ALIGNMENT = 64  # of a model's struct, which may hold the widest SIMD vectors


cdef void *pointer(array) except? NULL:
    """The caller keeps the array alive."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void *data = view.buf
    PyBuffer_Release(&view)
    return data


cdef void *hold(list held, array, dtype) except? NULL:
    """The data of the array as `dtype`. It lives for as long as the list `held` does."""
    if array is None:
        return NULL
    held.append(np.ascontiguousarray(array, dtype))
    return pointer(held[-1])


cdef void *zeroed(list held, size_t size) except? NULL:
    return hold(held, np.zeros(size, np.uint8), np.uint8)


cdef mc_grid make_grid(list held, grid) except *:
    return mc_grid(
        count=grid.count, second_count=grid.second_count,
        origin=grid.origin, inverse_spacing=1 / grid.spacing,
        second_origin=grid.second_origin, second_inverse_spacing=1 / grid.second_spacing,
        edges=<double *>hold(held, grid.edges, float),
    )


cdef mc_by_cell make_by_cell(list held, values, cells) except *:
    return mc_by_cell(
        values=<int32_t *>hold(held, values, np.int32),
        first_cell=cells.start, last_cell=cells.stop - 1,
    )


cdef mc_plan make_plan(list held, excerpt) except *:
    plan, extent = excerpt.plan, excerpt.extent
    ensembles = plan.ensembles
    cdef mc_ensemble *out = <mc_ensemble *>zeroed(held, len(ensembles) * sizeof(mc_ensemble))
    cdef int k
    for k in range(len(ensembles)):
        out[k].beta = ensembles.betas[k]
        out[k].floor = ensembles.energy_levels[k]
        out[k].offset = ensembles.offsets[k]
        if k in excerpt.tables:
            span = extent.span(k)
            out[k].table = <double *>hold(held, excerpt.tables[k], float)
            out[k].first_cell, out[k].cell_count = span.start, len(span)
            if ensembles.slopes is not None and k in extent.ensembles:
                skipped = span.start - extent.cells.start
                out[k].slopes = <double *>hold(held, ensembles.slopes[skipped:], float)
        if ensembles.shapes is not None:
            out[k].shape = <double *>hold(held, ensembles.shapes[k], float)
    return mc_plan(
        ensembles=out, ensemble_count=len(ensembles), grid=make_grid(held, plan.grid),
        steps=plan.steps, stride=plan.stride,
    )


cdef void point_at_rings(mc_rings *out, list held, rings, rows) except *:
    out.count = len(rings.edges) + 1
    out.capacity = rings.ring_size
    out.running_from = rings.running_from
    out.trade = rings.trade
    out.edges = <double *>hold(held, rings.edges, float)
    out.rows = <char *>pointer(rows)
    out.row_size = rows.shape[1]


cdef void point_at_tally(mc_tally *out, tally, sheet) except *:
    out.visits = <int64_t *>pointer(tally.visits)
    out.sums = <int64_t *>pointer(tally.sums)
    out.occupancy = <int64_t *>pointer(tally.occupancy)
    out.moments = <int64_t *>pointer(tally.moments)
    out.observables = tally.moments.shape[2] - 1
    out.first_cells, out.cell_count = <int32_t *>pointer(sheet.first_cells), tally.visits.shape[1]
    out.first_ensemble, out.ensemble_count = sheet.ensembles.start, len(sheet.ensembles)


def widest_vector():
    return mc_widest_vector()


def rule_matrix(int rule, const double[::1] weights):
    cdef int i, n = len(weights)
    cdef double[:, ::1] matrix = np.zeros((n, n))
    for i in range(n):
        mc_rule_row(rule, &weights[0], n, i, &matrix[i, 0])
    return np.asarray(matrix)


def alias_table(const double[::1] weights):
    cutoff, alias = np.empty(len(weights)), np.empty(len(weights), np.int32)
    work = np.empty_like(alias)
    cdef mc_alias table
    table = mc_alias(len(weights), <double *>pointer(cutoff), <int32_t *>pointer(alias))
    mc_alias_build(&table, &weights[0], <int32_t *>pointer(work))
    return cutoff, alias


cdef class Instance:
    """A C model that has read its parameters."""

    cdef const mc_model *kernel
    cdef void *model
    cdef mc_setup setup
    cdef list held
    cdef readonly dict traits
    cdef readonly list unused

    def __init__(self, uintptr_t kernel, dict numbers, dict addresses):
        self.kernel, self.held = <mc_model *>kernel, []
        self.model = zeroed(self.held, self.kernel.size + ALIGNMENT)
        self.model = <void *>((<uintptr_t>self.model + ALIGNMENT - 1) & ~(ALIGNMENT - 1))
        names = [name.encode() for name in (*numbers, *addresses)]
        self.held.append(names)
        cdef mc_parameter *parameters
        parameters = <mc_parameter *>zeroed(self.held, len(names) * sizeof(mc_parameter))
        cdef int i
        for i, value in enumerate(numbers.values()):
            value = np.asarray(value, float).ravel()
            parameters[i].count = len(value)
            parameters[i].numbers = <double *>hold(self.held, value, float)
            if np.all((value == np.rint(value)) & (np.abs(value) <= INT32_MAX)):
                parameters[i].integers = <int32_t *>hold(self.held, value, np.int32)
        for i, value in enumerate(addresses.values(), len(numbers)):
            parameters[i].address = <void *><uintptr_t>value
        for i in range(len(names)):
            parameters[i].name = <bytes>names[i]
        self.setup.parameters, self.setup.parameter_count = parameters, len(names)
        with nogil:  # so that another thread can answer a signal
            ready = mc_set_up(self.kernel, self.model, &self.setup)
        if not ready:
            raise ValueError(self.setup.error.decode(errors="replace"))
        self.unused = [names[i].decode() for i in range(len(names)) if not parameters[i].used]
        cdef mc_setup *s = &self.setup
        self.traits = dict(
            type=s.type, length=s.length, size=s.size, sweep=s.sweep, spacing=s.spacing,
            lowest=s.lowest, highest=s.highest, ln_states=s.ln_states, improper=bool(s.improper),
            temperature=s.temperature, tail=s.tail, move_kinds=s.move_kinds,
            observables=s.observables.decode(errors="replace") if s.observables else "",
            step_size=s.step_size, largest_step_size=s.largest_step_size, acceptance=s.acceptance,
            nanoseconds=s.nanoseconds,
            second=s.second.decode(errors="replace") if s.second and self.kernel.second else "",
            second_lowest=s.second_lowest, second_highest=s.second_highest,
            second_spacing=s.second_spacing,
        )

    def __dealloc__(self):
        mc_tear_down(&self.setup)

    @property
    def address(self):
        """Of the C file's `model`, for the functions that its library exports."""
        return <uintptr_t>self.model

    def start(self, state, stream):
        self.kernel.start(self.model, pointer(state), <mc_rng *>pointer(stream))

    def statistic(self, state):
        return self.kernel.statistic(self.model, pointer(state))

    def observe(self, const unsigned char[:, ::1] states, double[:, ::1] values):
        cdef Py_ssize_t i
        for i in range(len(states)):
            self.kernel.observe(self.model, &states[i, 0], &values[i, 0])


cdef class Run:
    """One rank's walkers. `Engine` owns the arrays that they live in."""

    cdef mc_run c
    cdef list walkers_held, plan_held
    cdef object sheet, kept

    def __init__(self, Instance model, traits, int per_ladder, numbers, groups, walkers, states,
                 lowest_state, int vector_width):
        cdef mc_run *c = &self.c
        held = self.walkers_held = [model, numbers, walkers, states, lowest_state]
        c.kernel, c.model = model.kernel, model.model
        c.walkers = mc_walkers(
            headers=<mc_walker *>pointer(walkers), states=<char *>pointer(states),
            numbers=<int64_t *>pointer(numbers), groups=<int32_t *>hold(held, groups, np.int32),
            state_size=states.shape[1], count=len(states), per_ladder=per_ladder,
        )
        width = 1 + max(len(traits.observables), len(traits.pair_observables))
        c.measurements.values = <double *>zeroed(held, width * sizeof(double))
        c.step_sizes.kinds = traits.move_kinds
        c.transitions.reach = traits.reach
        c.lanes.reach, c.lanes.vector_width = traits.reach, vector_width
        c.lowest.statistic, c.lowest.state = INFINITY, <char *>pointer(lowest_state)

    def follow(self, excerpt, int exchange, int rule, thresholds, ring_rows):
        """Takes up a plan. `count_into` must come before the next cycle."""
        cdef mc_run *c = &self.c
        held = self.plan_held = [ring_rows]
        plan, cells = excerpt.plan, excerpt.extent.cells
        c.plan = make_plan(held, excerpt)

        c.step_sizes.powers = <int32_t *>hold(held, plan.step_powers, np.int32)
        c.step_sizes.region_of_cell = make_by_cell(held, plan.region_of_cell, cells)

        c.transitions.bin_of_cell = make_by_cell(held, plan.bin_of_cell, cells)

        c.milestones.places = <int32_t *>hold(held, plan.milestones, np.int32)
        c.milestones.count = 0 if plan.milestones is None else len(plan.milestones)
        c.milestones.are_cells = plan.milestones_are_cells

        values, rows = thresholds or (None, None)
        c.lanes.thresholds = <uint32_t *>hold(held, values, np.uint32)
        c.lanes.rows = <int32_t *>hold(held, rows, np.int32)
        c.lanes.linear = plan.ensembles.linear

        c.measurements.blocks_by_ensemble = plan.blocks_by_ensemble
        c.measurements.tally.grid = c.plan.grid
        if plan.pairs:
            c.measurements.pairs.grid = make_grid(held, plan.grid.as_intervals())

        c.exchanges.kind, c.exchanges.rule = exchange, rule
        if plan.rings is not None:
            point_at_rings(&c.exchanges.rings, held, plan.rings, ring_rows)

    def count_into(self, sheet):
        """From now on, adds to a sheet that was made for the present plan."""
        cdef mc_run *c = &self.c
        self.sheet, counts = sheet, sheet.counts
        point_at_tally(&c.measurements.tally, sheet.tally, sheet)
        c.measurements.pairs.observables = 0
        if sheet.pairs is not None:
            point_at_tally(&c.measurements.pairs, sheet.pairs, sheet)
        c.measurements.infinite = <int64_t *>pointer(counts.infinite)
        c.step_sizes.counts = <int64_t *>pointer(counts.moves)
        c.transitions.counts = NULL
        if c.transitions.bin_of_cell.values:
            c.transitions.counts = <int64_t *>pointer(counts.transitions)
        c.milestones.crossings = <int64_t *>pointer(counts.crossings)
        c.exchanges.counts = <int64_t *>pointer(counts.exchanges)
        c.exchanges.rings.offers = <int64_t *>pointer(counts.ring_offers)

    def begin(self, int64_t cycle, keep, rows):
        """Sets the cycle's number. `rows` has room for all that the coming cycles keep."""
        cdef mc_keep *out = &self.c.keep
        self.c.cycle, self.kept = cycle, rows
        out.every = out.count = 0
        if keep is not None:
            out.every, out.origin, out.state_bytes = keep.every, keep.origin, keep.state_bytes
            out.low, out.high, out.walker_limit = keep.low, keep.high, keep.walkers
            out.rows = <char *>pointer(rows)

    def start(self, int first, int count, int attempts):
        with nogil:
            mc_start_walkers(&self.c, first, count, attempts)

    def cycles(self, int64_t count):
        with nogil:
            while count and not self.c.failure.kind:
                mc_step_walkers(&self.c, 0, self.c.walkers.count)
                mc_measure(&self.c)
                mc_exchange(&self.c)
                mc_end_cycle(&self.c)
                count -= 1

    def step(self, int first, int count):
        with nogil:
            mc_step_walkers(&self.c, first, count)

    def measure(self):
        with nogil:
            mc_measure(&self.c)

    def exchange(self, headers, states):
        """With these visitors."""
        self.c.exchanges.visitors = mc_visitors(
            headers=<mc_walker *>pointer(headers), states=<char *>pointer(states),
            count=headers.size,
        )
        mc_exchange(&self.c)
        self.c.exchanges.visitors.count = 0

    def end_cycle(self):
        mc_end_cycle(&self.c)

    def force(self, int walker, bint keep):
        return self.c.kernel.force(self.c.model, &self.c, walker, keep)

    @property
    def kept_count(self):
        return self.c.keep.count

    @property
    def lowest(self):
        return self.c.lowest.statistic, self.c.lowest.cycle, self.c.lowest.walker

    @property
    def failure(self):
        cdef mc_failure *failure = &self.c.failure
        return failure.kind, failure.walker, failure.step, failure.value
