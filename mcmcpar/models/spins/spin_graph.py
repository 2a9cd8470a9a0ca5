"""The kernel of +-1 spins on a graph, and the levels of their energy."""

from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.traits import MOST_LEVELS
from ...kernels.kernel import Kernel
from .lattice import update_parameter, update_traits

_LANE_DEGREES = (4, 6)  # the SIMD sweeps are compiled for these numbers of neighbours
_MOST_DIVISIONS = 10  # of the smallest term, in the search for a unit: enough for one decimal
_MOST_UNITS = 1e9  # in the whole range of the energy; beyond, it is as good as continuous
_TERM_ROUNDING, _SUM_ROUNDING = 1e-12, 1e-9  # in units: what floating point may have added
_BYTES_PER_BOND, _BYTES_PER_SITE = 165, 55  # measured, at the peak of building the kernel


def spin_kernel_bytes(sites: int, bonds: int) -> int:
    return _BYTES_PER_SITE * sites + _BYTES_PER_BOND * bonds


def spin_kernel(
    bonds: Array,
    couplings: Array,
    fields: Array,
    update: str,
    order: Array | None,
    offset: float = 0.0,
    **traits: Any,
) -> Kernel:
    """`bonds` is [bond, its two sites], and names each bond once. `order` is that of a sweep."""
    sites, ends = len(fields), np.r_[bonds, bonds[:, ::-1]]
    by_site = np.argsort(ends[:, 0], kind="stable")
    degrees = np.bincount(ends[:, 0], minlength=sites)
    levels = _levels(bonds, couplings, fields)
    alike = (
        len(bonds)
        and not (offset or fields.any())
        and np.ptp(np.abs(couplings)) == 0 == np.ptp(degrees)
    )
    regular = alike and degrees[0] in _LANE_DEGREES
    lanes = update == "metropolis" and regular and levels["spacing"] > 0
    parameters = {
        "fields": fields,
        "first_bond": np.r_[0, np.cumsum(degrees)],
        "neighbours": ends[by_site, 1],
        "couplings": np.r_[couplings, couplings][by_site],
        "update": update_parameter(update),
    }
    if offset:
        parameters["offset"] = offset
        levels |= {end: levels[end] + offset for end in ("lowest", "highest")}
    if lanes and (levels["highest"] - levels["lowest"]) / levels["spacing"] < MOST_LEVELS:
        parameters |= {
            "lane_degree": degrees[0],
            "order": np.arange(sites) if order is None else order,
        }
        traits["reach"] = int(degrees[0]) // 2
    moves = update_traits(update, sites, choices=2, lanes="order" in parameters)
    return Kernel("ising", parameters, **(levels | moves | traits))


def _levels(bonds: Array, couplings: Array, fields: Array) -> dict[str, Any]:
    """If all terms are multiples of one unit, the energy is discrete."""
    terms = np.abs(np.r_[couplings, fields])
    bound, unit = float(terms.sum()), float(terms[terms > 0].min(initial=np.inf))
    for divisor in range(1, _MOST_DIVISIONS + 1):
        multiples = terms * (divisor / unit)
        whole = np.abs(multiples - np.rint(multiples)).max() < _TERM_ROUNDING
        if whole and bound * divisor / unit < _MOST_UNITS:
            common = _common_change(bonds, np.rint(multiples).astype(np.int64))
            spacing, all_up = float(common * unit / divisor), -float(couplings.sum() + fields.sum())
            return {
                "spacing": spacing,
                "lowest": all_up - spacing * np.floor((all_up + bound) / spacing + _SUM_ROUNDING),
                "highest": all_up + spacing * np.floor((bound - all_up) / spacing + _SUM_ROUNDING),
            }
    return {"spacing": 0.0, "lowest": -bound, "highest": bound}


def _common_change(bonds: Array, terms: Array) -> int:
    """What divides every change of energy. `terms` are the whole couplings, and then the fields.

    A flip changes the energy by twice the sum of the site's terms, less 4 times some couplings.
    """
    couplings, fields = terms[: len(bonds)], terms[len(bonds) :]
    at_site = fields + np.bincount(bonds.ravel(), np.repeat(couplings, 2), len(fields)).astype(int)
    return np.gcd.reduce(np.r_[2 * at_site, 4 * couplings])


def lattice_bonds(neighbours: Array) -> Array:
    """[bond, its two sites]: from each site, one forward along each axis."""
    forward = neighbours[:, ::2]
    return np.stack([np.repeat(np.arange(len(forward)), forward.shape[1]), forward.ravel()], axis=1)
