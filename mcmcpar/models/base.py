"""What every model has."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..core.arrays import Array
from ..core.settings import Settings
from ..kernels.kernel import Kernel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..analysis.samples import Outcome


class Model(Settings):
    """A model's fields are its keys. The class methods describe a finished run from what its file
    holds, without the model's input files."""

    _section = "model"
    _name: ClassVar[str]
    _exports: ClassVar[tuple[str, ...]] = ()  # tables of its own
    _pictures: ClassVar[tuple[str, ...]] = ()  # panels of its own, in place of the marginals
    _disorder: ClassVar[tuple[str, ...]] = ()  # keys in which combined runs may differ
    _starter: ClassVar[tuple[str, ...]] = ()  # optional keys that `mcmcpar new` sets

    def _kernel(self) -> Kernel:
        raise NotImplementedError

    def _kernel_for_any_weight(self) -> Kernel:
        """For a model whose first choice of moves needs plain temperatures."""
        return self._kernel()

    def _stored(self) -> dict[str, Array]:
        """What the class methods need, beyond the keys."""
        return {}

    @classmethod
    def _findings(cls, outcome: "Outcome") -> dict[str, Any]:
        """Named answers for `show`: numbers, text, or the classes of analysis/numbers.py."""
        return {}

    @classmethod
    def _export(cls, name: str, outcome: "Outcome") -> np.recarray | str:
        raise NotImplementedError

    @classmethod
    def _draw(cls, name: str, outcome: "Outcome", axes: "Axes") -> None:
        raise NotImplementedError
