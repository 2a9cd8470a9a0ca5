"""The Edwards-Anderson spin glass, and Ising spins on a graph from a file."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.reading import Reading
from ...core.settings import Count, Finite, Seed, Whole, Word, setting
from ...kernels.kernel import Kernel
from ...readers.edges import SpinProblem, read_edges
from ..base import Model
from ..table_size import bytes_to_read
from .lattice import MOST_SITES, UPDATE_HELP, Shape, Update, chequered, neighbours
from .spin_graph import lattice_bonds, spin_kernel, spin_kernel_bytes

if TYPE_CHECKING:
    from ...analysis.samples import Outcome

# The default ladder's ends, in units of the root mean square field of a site's neighbours. The
# mean-field transition is at 1, and that of the cubic lattice near 0.4.
_COLDEST, _HOTTEST = 0.35, 1.2


class SpinGlass(Model):
    """Spins with random couplings, or on any graph: E = -sum of J s s - sum of h s.

    Give either `shape` and `disorder_seed`, or `edges`.

    Notes
    -----
    A file of edges lists each bond once. It counts sites from 0 if a 0 appears, and otherwise from
    1. It may also be in the format of Matrix Market, dimod, qbsolv, Gset or DIMACS, and then has
    that format's energy. Every run prints which. The energy is discrete if all couplings and fields
    are multiples of one unit.

    Under parallel tempering with an even number of walkers, `overlap`, `overlap_squared`, `_fourth`
    and `_binder` are observed between pairs of ladders. `mcmcpar.combine` averages over runs that
    differ in `disorder_seed` or `edges`.

    References
    ----------
    .. [1] S. F. Edwards and P. W. Anderson, J. Phys. F 5, 965 (1975).

    Examples
    --------
    An antiferromagnetic triangle is frustrated: six of its eight states have the lowest energy.

    >>> import mcmcpar as mc
    >>> import numpy as np
    >>> np.savetxt("triangle.txt", [[1, 2, -1], [2, 3, -1], [1, 3, -1]])
    >>> model = mc.models.SpinGlass(edges="triangle.txt")
    >>> ground = mc.run(model, mc.WangLandau(), steps=1e5, seed=1, progress=False).density()[0]
    >>> print(f"{np.exp(ground.ln_density):.0f} states at E = {ground.value:.0f}")
    6 states at E = -1
    """

    _name = "spin-glass"
    _disorder = ("disorder_seed", "edges")
    _starter = ("shape", "disorder_seed")

    shape: Shape | None = setting(
        "The sides of a periodic lattice.", default=None, example=[4, 4, 4]
    )
    disorder_seed: Seed | None = setting(
        "Decides that lattice's couplings.", default=None, example=1
    )
    couplings: Annotated[Literal["bimodal", "gaussian"], Word] = setting(
        "+-1, or standard normal.", default="bimodal"
    )
    edges: Path | None = setting(
        "Instead: a file of rows i, j, J. A row with i = j is a field.", default=None
    )
    sign: Whole | None = setting(
        "Of the file's terms: -1 for E = -sum of J s s - sum of h s, or 1 for plus signs. "
        "By default that of its format, and -1 for plain rows.",
        default=None,
        example=-1,
    )
    sites: Count | None = setting(
        "How many sites the file has, if its labels leave gaps.",
        default=None,
        example=8,
        le=MOST_SITES,
    )
    field: Finite = setting("A field on every site.", default=0.0, ge=-1e50, le=1e50)
    update: Update = setting(UPDATE_HELP, default="metropolis")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        drawn = [self.shape is not None, self.disorder_seed is not None]
        if (any(drawn) or self.couplings != "bimodal") if self.edges else not all(drawn):
            raise ValueError("give either model.shape and model.disorder_seed, or model.edges")
        if not self.edges and (self.sign, self.sites) != (None, None):
            raise ValueError("model.sign and model.sites belong to a file of model.edges")
        if self.sign not in (None, -1, 1):
            raise ValueError(f"model.sign should be -1 or 1 (got {self.sign})")
        return self

    def _from_file(self) -> SpinProblem:
        assert self.edges is not None
        return read_edges(self.edges, MOST_SITES, self.sign, self.sites)

    def _bytes_to_build(self) -> Iterator[float]:
        if self.shape is not None:
            sites = math.prod(self.shape)
            yield spin_kernel_bytes(sites, sites * len(self.shape))
        elif self.edges is not None:
            yield bytes_to_read(self.edges)
            read = self._from_file()
            yield spin_kernel_bytes(len(read.fields), len(read.bonds))

    def _kernel(self) -> Kernel:
        order, offset = None, 0.0
        if self.shape is None:
            read = self._from_file()
            bonds, couplings, fields, offset = read.bonds, read.couplings, read.fields, read.offset
        else:
            near, order = neighbours(self.shape), chequered(self.shape)
            bonds, fields = lattice_bonds(near), np.zeros(len(near))
            couplings = self._draw_couplings(len(bonds))
        typical = float(np.sqrt(2 * np.sum(couplings**2) / len(fields)))
        fields = fields + self.field
        typical = typical or float(np.sqrt(np.mean(fields**2)))
        if not typical:
            raise InputError("model.field cancels every field of the file, which has no bonds")
        return spin_kernel(
            bonds,
            couplings,
            fields,
            self.update,
            order,
            offset,
            temperature_range=(_COLDEST * typical, _HOTTEST * typical),
            pair_observables=("overlap", "overlap_squared", "overlap_fourth"),
        )

    def _reading(self) -> Reading:
        return self._from_file().reading if self.edges else Reading()

    def _stored(self) -> dict[str, Array]:
        weight = self._from_file().total_weight if self.edges and not self.field else None
        return {} if weight is None else {"total_weight": np.array([weight])}

    @classmethod
    def _findings(cls, outcome: "Outcome") -> dict[str, Any]:
        if "total_weight" not in outcome.data:
            return {}
        cut = float(outcome.data["total_weight"][0] - outcome.lowest[0]) / 2
        return {"largest cut met": f"{cut:.12g}"}

    def _draw_couplings(self, count: int) -> Array:
        # From the raw stream, which NumPy promises never to change.
        bits = np.random.PCG64(self.disorder_seed).random_raw((count, 2))
        first, second = ((bits >> np.uint64(12)).T + 0.5) * 2.0**-52
        if self.couplings == "bimodal":
            return np.where(first < 0.5, -1.0, 1.0)
        # Box and Muller 1958, Ann. Math. Stat. 29, 610.
        normal = np.sqrt(-2 * np.log(first)) * np.cos(2 * np.pi * second)
        return normal.astype(np.float32).astype(float)  # alike on every processor
