"""The q-state Potts model, and the tables of its informed proposal.

That proposal is our own, in the spirit of Zanella 2020, J. Am. Stat. Assoc. 115, 852.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np

from ...core.arrays import Array
from ...core.settings import Whole, Word, setting
from ...core.traits import MOST_LEVELS
from ...kernels.kernel import Kernel
from ..base import Model
from .lattice import Shape, UpdateName, chequered, neighbours, update_parameter, update_traits

_TICKETS = 256  # the values of one random byte, as in csrc/models/spins/informed.h
_INFORMED_FROM = 4  # colours; with fewer, its cost outweighs its gain
_COLDEST, _HOTTEST = 0.7, 1.6  # the default ladder's ends, in units of the transition temperature
_BYTES_PER_BOND = 56  # measured, at the peak of building the kernel


class Potts(Model):
    """The Potts ferromagnet on a periodic lattice: E = -(bonds whose ends have one colour).

    Notes
    -----
    The statistic is the energy. The observable `magnetisation` is the root of
    (q sum(n^2) - 1) / (q - 1), where n are the colours' shares. In two dimensions the transition is
    at T = 1 / ln(1 + sqrt(q)), and is of first order above q = 4. The "informed" update mostly
    proposes the colour of an unlike neighbour, with the exact Hastings ratio.

    References
    ----------
    .. [1] F. Y. Wu, Rev. Mod. Phys. 54, 235 (1982).

    Examples
    --------
    There is one ground state for each colour.

    >>> import mcmcpar as mc
    >>> import numpy as np
    >>> model = mc.models.Potts(shape=(3, 3), q=3)
    >>> ground = mc.run(model, mc.WangLandau(), steps=1e6, seed=1, progress=False).density()[0]
    >>> print(f"{np.exp(ground.ln_density):.0f} states at E = {ground.value:.0f}")
    3 states at E = -18
    """

    _name = "potts"

    shape: Shape = setting("The sides of the lattice, in 2 or 3 dimensions.", example=[8, 8])
    q: Whole = setting("The number of colours.", example=3, ge=2, le=127)
    update: Annotated[Literal["informed", UpdateName] | None, Word] = setting(
        "How spins change. Vector lanes run metropolis and informed, the default from q = 4.",
        default=None,
        example="heat-bath",
    )

    def _bytes_to_build(self) -> Iterator[float]:
        yield _BYTES_PER_BOND * math.prod(self.shape) * len(self.shape)

    def _kernel(self) -> Kernel:
        near = neighbours(self.shape)
        sites, degree = near.shape
        chosen = self.update or ("informed" if self.q >= _INFORMED_FROM else "metropolis")
        update = "metropolis" if chosen == "informed" else chosen
        lanes = update == "metropolis" and near.size // 2 < MOST_LEVELS
        parameters: dict[str, Any] = {"neighbours": near, "degree": degree, "q": self.q}
        parameters["update"] = update_parameter(update)
        if lanes:
            parameters |= {"lane_degree": degree, "order": chequered(self.shape)}
        transition = (degree - 1) / 3 / math.log(1 + math.sqrt(self.q))  # exact in 2 dimensions
        traits = update_traits(update, sites, self.q, lanes)
        if chosen == "informed":
            tickets = _tickets(self.q, degree, transition)
            changes, ratios = _kinds_of_move(self.q, tickets)
            parameters |= {"tickets": tickets, "ratios": ratios}
            traits |= {"lane_moves": np.c_[changes, np.log(ratios)]}
            traits["nanoseconds"] *= 2
        return Kernel(
            "potts",
            parameters,
            reach=degree,
            temperature_range=(_COLDEST * transition, _HOTTEST * transition),
            **traits,
        )


def _tickets(q: int, degree: int, temperature: float) -> Array:
    """The chance, in 256ths, to propose one unlike neighbour's colour, by the number alike.

    The chances mimic a heat bath at a flat domain wall.
    """
    pull, unlike = math.expm1(degree / 2 / temperature) / (degree / 2), np.arange(degree, 0, -1)
    return np.floor(_TICKETS * pull / (unlike * pull + q - 1))


def _kinds_of_move(q: int, tickets: Array) -> tuple[Array, Array]:
    """Each kind's change of energy and its proposal ratio, in the order of informed.h."""
    degree, each = len(tickets), np.r_[tickets, 0]
    before, after = np.divmod(np.arange((degree + 1) * (degree + 2)), degree + 2)
    # Only before + after <= degree occurs, so that triangle is folded into half the table.
    half = len(before) // 2
    upright = (before + after <= degree)[:half]
    before, after = (np.where(upright, n[:half], n[::-1][:half]) for n in (before, after))

    def chance(old: Array, new: Array) -> Array:
        return new * each[old] + (_TICKETS - (degree - old) * each[old]) / (q - 1)

    return before - after, chance(after, before) / chance(before, after)
