"""The one estimator: a density of states from visits under any set of ensembles.

The pooled histogram and each ensemble's share of the visits are all that it needs (Ferrenberg and
Swendsen; Shirts and Chodera). Within an interval, two quadrature nodes stand for the visits, so a
continuous statistic is not reweighted from the centres of its cells.
"""

from dataclasses import dataclass

import numpy as np

from ..core import exact_sum
from ..core.arrays import Array, log, log_sum, ratio
from ..core.grid import Grid
from ..core.plan import Ensembles
from ..core.report import Tally
from .jackknife import Jackknife

_POSITIONS = 2.0**20


@dataclass(frozen=True)
class Nodes:
    """The values of the statistic that stand for the visited cells, `order` of them for each."""

    visited: Array
    positions: Array  # [cell, node], from 0 to 1 within the cell
    values: Array

    @classmethod
    def of(cls, grid: Grid, visits: Array) -> "Nodes":
        visited = np.flatnonzero(visits[:, 0])
        if grid.edges is None:
            values = grid.centres[visited // grid.second_count]
            return cls(visited, np.zeros((len(visited), 1)), values)
        mean, square, cube = (visits[visited, 1:] / _POSITIONS / visits[visited, :1]).T
        variance = square - mean**2
        spread = variance > 4 / _POSITIONS  # anything less is rounding
        variance = np.where(spread, variance, 0)
        lean = ratio(cube - 3 * mean * square + 2 * mean**3, 2 * variance, 0)
        reach = np.sqrt(lean**2 + variance)
        positions = np.clip((mean + lean)[:, None] + reach[:, None] * [-1, 1], 0, 1)
        values = grid.edges[visited, None] + np.diff(grid.edges)[visited, None] * positions
        return cls(visited, positions, values.ravel())

    @property
    def order(self) -> int:
        return self.positions.shape[1]

    @property
    def cells(self) -> Array:
        return np.repeat(self.visited, self.order)

    def spread(self, moments: Array) -> Array:
        """Shares sums among the nodes. `moments` is [..., visited cell, times 1 or position]."""
        total = moments[..., 0]
        if self.order == 1:
            return total
        low, high = self.positions.T
        upper = np.where(high > low, ratio(moments[..., 1] - low * total, high - low, 0), total / 2)
        return np.stack([total - upper, upper], axis=-1).reshape(*total.shape[:-1], -1)


class Multihistogram:
    """The first axis of every array is the jackknife's replicate, of which 0 is the whole run."""

    def __init__(self, tally: Tally, grid: Grid, ensembles: Ensembles) -> None:
        used = np.flatnonzero(tally.occupancy.any(axis=1))
        tally = tally if len(used) == len(tally.occupancy) else tally[used]
        self.grid, self.ensembles, self._tally = grid, ensembles, tally
        self.jackknife = Jackknife(tally.occupancy.sum(axis=1))
        self.nodes = Nodes.of(grid, tally.visits.sum(axis=0))
        self.values = self.nodes.values
        moments = tally.visits[:, self.nodes.visited, :2] / [1, _POSITIONS][: self.nodes.order]
        self.counts = self.nodes.spread(self.jackknife.replicates(moments)).clip(0)
        occupancy = self.jackknife.replicates(tally.occupancy)
        self.sizes = occupancy * (self.counts.sum(axis=1) / occupancy.sum(axis=1))[:, None]

        weights = ensembles.log_weights(self.values, self.nodes.cells)
        self.free_energies = solve(weights, self.counts[0], self.sizes[0])
        terms = weights + (log(self.sizes[0]) - self.free_energies)[:, None]
        ln_mixture = log_sum(terms, axis=0)
        self.shares = np.exp(terms - ln_mixture)  # [ensemble, node]: who made the visits
        self.overlap = (self.shares * self.counts[0]) @ self.shares.T
        self.ln_unit = -ln_mixture - log(self._rescalings() @ self.shares)  # of one visit
        self.ln_measure = log(self.counts) + self.ln_unit

    def _rescalings(self) -> Array:
        """How each replicate changes the ensembles' terms: Newton's method near the solution."""
        scale = ratio(self.sizes, self.sizes[0], 1.0).clip(1e-12)
        inverse = np.linalg.pinv(_hessian(self.overlap), rcond=1e-10, hermitian=True)
        for _ in range(30 if len(inverse) > 1 else 0):
            expected = scale * ((self.counts / (scale @ self.shares)) @ self.shares.T)
            step = ((self.sizes - expected) @ inverse).clip(-1, 1)
            scale *= np.exp(step)
            if np.abs(step).max() < 1e-8:
                break
        return scale

    def ln_unit_at(self, values: Array) -> Array:
        """The log of the base measure that one visit to each value stands for."""
        terms = self.ensembles.log_weights(values, self.grid.locate(values))
        return -log_sum(terms + (log(self.sizes[0]) - self.free_energies)[:, None], axis=0)

    def ln_cells(self) -> Array:
        """[replicate, cell]: the log of each cell's base measure, up to a constant."""
        by_cell = self.ln_measure.reshape(len(self.counts), -1, self.nodes.order)
        cells = np.full((len(by_cell), self.grid.cells), -np.inf)
        cells[:, self.nodes.visited] = log_sum(by_cell)
        return cells

    def quadrature_errors(self) -> Array:
        """A bound on the error of each cell's log-measure that comes of its having two nodes."""
        errors = np.zeros(self.grid.cells)
        if self.nodes.order == 2:
            change = np.abs(np.diff(self.ln_unit[0].reshape(-1, 2))[:, 0])
            errors[self.nodes.visited] = np.minimum(change**4 / 400, change)
        return errors

    def observed(self) -> Array:
        """[replicate, 1 and then each observable, node]: sums over the ends of cycles."""
        sums = exact_sum.value(self._tally.sums[:, self.nodes.visited])
        return self.nodes.spread(self.jackknife.replicates(sums).transpose(0, 2, 1, 3))

    def bridges(self) -> Array:
        """For each pair of neighbours, the share of one ensemble's visits that lie where those on
        the other side of the pair go too."""
        across = np.cumsum(np.cumsum(self.overlap, axis=0)[:, ::-1], axis=1)[:, ::-1]
        return np.diagonal(across, 1) / self.sizes[0].mean()


def _hessian(overlap: Array) -> Array:
    return np.diag(overlap.sum(axis=1)) - overlap


def solve(weights: Array, counts: Array, sizes: Array) -> Array:
    """The log of each ensemble's partition function, up to a shared constant.

    `weights` is [ensemble, value], with values in ascending order.
    """

    def measure(guess: Array) -> tuple[float, Array]:
        terms = weights + (log(sizes) - guess)[:, None]
        ln_mixture = log_sum(terms, axis=0)
        return float(counts @ ln_mixture + sizes @ guess), np.exp(terms - ln_mixture)

    free = np.zeros(len(sizes))
    if len(sizes) == 1:
        return free
    # Two neighbours weigh about alike where the visits of the lower ones run out.
    meeting = np.searchsorted(np.cumsum(counts), np.cumsum(sizes)[:-1]).clip(0, len(counts) - 1)
    pairs = np.arange(len(meeting))
    chained = np.r_[0, np.cumsum(weights[pairs + 1, meeting] - weights[pairs, meeting])]
    free = min(free, chained, key=lambda guess: measure(guess)[0])
    loss, shares = measure(free)
    for _ in range(200):
        overlap = (shares * counts) @ shares.T
        excess = overlap.sum(axis=1) - sizes
        if np.abs(excess).max() < 1e-11 * sizes.sum():
            break
        step = np.linalg.solve(_hessian(overlap) + 1e-9 * sizes.mean() * np.eye(len(free)), excess)
        step *= min(1, 20 / max(np.abs(np.diff(step)).max(), 1e-300))
        for _ in range(40):
            new_loss, new_shares = measure(free + step)
            if new_loss <= loss + 1e-13 * abs(loss):
                break
            step /= 2
        free, loss, shares = free + step, new_loss, new_shares
        if np.abs(np.diff(step)).max() < 1e-10:
            break
    # An ensemble that nobody visited follows from the others.
    ln_measure = log(counts) - log_sum(weights + (log(sizes) - free)[:, None], axis=0)
    return np.where(sizes > 0, free, log_sum(weights + ln_measure))
