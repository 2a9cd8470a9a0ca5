"""The Ising model on the square and cubic lattices."""

import math
from collections.abc import Iterator

import numpy as np

from ...core.settings import setting
from ...kernels.kernel import Kernel
from ..base import Model
from .lattice import UPDATE_HELP, Shape, Update, chequered, neighbours
from .spin_graph import lattice_bonds, spin_kernel, spin_kernel_bytes

# By dimension: a default ladder that brackets the transition, at T = 2.269 or 4.512.
_TEMPERATURES = {2: (1.5, 4.0), 3: (3.0, 7.0)}


class Ising(Model):
    """The Ising ferromagnet on a periodic lattice: E = -sum of s s over bonds.

    Notes
    -----
    The statistic is the energy. The observables are `magnetisation`, the mean of its absolute value
    per site, with `magnetisation_squared`, `_fourth` and `_binder`. A side of 2 has double bonds.
    Metropolis updates sweep up to 64 walkers at once with SIMD instructions, and are some 50 times
    faster a step than the others.

    References
    ----------
    .. [1] E. Ising, Z. Phys. 31, 253 (1925).
    .. [2] P. D. Beale, Phys. Rev. Lett. 76, 78 (1996), for the exact density of states.

    Examples
    --------
    All spins are up, or all are down, at the lowest energy.

    >>> import mcmcpar as mc
    >>> import numpy as np
    >>> model = mc.models.Ising(shape=(4, 4))
    >>> ground = mc.run(model, mc.WangLandau(), steps=1e6, seed=1, progress=False).density()[0]
    >>> print(f"{np.exp(ground.ln_density):.0f} states at E = {ground.value:.0f}")
    2 states at E = -32
    """

    _name = "ising"

    shape: Shape = setting("The sides of the lattice, in 2 or 3 dimensions.", example=[16, 16])
    update: Update = setting(UPDATE_HELP, default="metropolis")

    def _bytes_to_build(self) -> Iterator[float]:
        sites = math.prod(self.shape)
        yield spin_kernel_bytes(sites, sites * len(self.shape))

    def _kernel(self) -> Kernel:
        near = neighbours(self.shape)
        bonds = lattice_bonds(near)
        ends = _TEMPERATURES[len(self.shape)]
        couplings, fields = np.ones(len(bonds)), np.zeros(len(near))
        order = chequered(self.shape)
        return spin_kernel(bonds, couplings, fields, self.update, order, temperature_range=ends)
