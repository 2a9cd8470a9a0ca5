import math

from ..core.settings import Whole, key
from ..core.traits import MOST_LEVELS
from ..kernels.kernel import Kernel
from .base import Model
from .lattice import (
    UPDATE_HELP,
    Shape,
    Update,
    chequered,
    neighbours,
    update_parameter,
    update_traits,
)


class Potts(Model):
    """The Potts ferromagnet on a periodic lattice: E = -(bonds whose ends have one colour)."""

    _name = "potts"

    shape: Shape = key("The sides of the lattice, in 2 or 3 dimensions.", example=[8, 8])
    q: Whole = key("The number of colours.", example=3, ge=2, le=127)
    update: Update = key(UPDATE_HELP, "metropolis")

    def _kernel(self) -> Kernel:
        near = neighbours(self.shape)
        sites, degree = near.shape
        lanes = self.update == "metropolis" and near.size // 2 < MOST_LEVELS
        parameters = {"neighbours": near, "degree": degree, "q": self.q}
        parameters["update"] = update_parameter(self.update)
        if lanes:
            parameters |= {"lane_degree": degree, "order": chequered(self.shape)}
        transition = (degree - 1) / 3 / math.log(1 + math.sqrt(self.q))  # exact in 2 dimensions
        return Kernel(
            "potts",
            parameters,
            reach=degree,
            temperature_range=(0.7 * transition, 1.6 * transition),
            **update_traits(self.update, sites, self.q, lanes),
        )
