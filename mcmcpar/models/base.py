"""What every model has."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..core.arrays import Array
from ..core.reading import Reading
from ..core.settings import Settings
from ..kernels.kernel import Kernel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..analysis.checks import RunWarning
    from ..analysis.samples import Outcome


class Model(Settings):
    """A model's settings, the kernel that they make, and what it says about a result.

    The class methods describe a finished run from what its file holds, without the model's input
    files.
    """

    _section = "model"
    _name: ClassVar[str]  # in a job file
    _exports: ClassVar[tuple[str, ...]] = ()  # tables of its own
    _pictures: ClassVar[tuple[str, ...]] = ()  # panels of its own, in place of the marginals
    _disorder: ClassVar[tuple[str, ...]] = ()  # settings in which combined runs may differ
    _starter: ClassVar[tuple[str, ...]] = ()  # optional settings that `mcmcpar new` sets

    def _bytes_to_build(self) -> Iterator[float]:
        """The peak memory of each large step of `_kernel`. It is resumed only if that one fits."""
        yield from ()

    def _kernel(self) -> Kernel:
        """Reads the model's files, and sets up its C library."""
        raise NotImplementedError

    def _kernel_for_any_weight(self) -> Kernel:
        """For a model whose first choice of moves needs plain temperatures."""
        return self._kernel()

    def _stored(self) -> dict[str, Array]:
        """What the class methods need, beyond the settings."""
        return {}

    def _reading(self) -> Reading:
        """What it made of its files. Every run prints this."""
        return Reading()

    @classmethod
    def _warnings(cls, outcome: "Outcome") -> list["RunWarning"]:
        """Signs of a misleading result that only this model can see."""
        return []

    @classmethod
    def _findings(cls, outcome: "Outcome") -> dict[str, Any]:
        """Named answers for `show`: numbers, text, or the classes of analysis/numbers.py."""
        return {}

    @classmethod
    def _export(cls, name: str, outcome: "Outcome") -> np.recarray | str:
        """One of `_exports`: a table, or the text of a file."""
        raise NotImplementedError

    @classmethod
    def _draw(cls, name: str, outcome: "Outcome", axes: "Axes") -> None:
        """One of `_pictures`, by handing its data to a function of `mcmcpar.plots`."""
        raise NotImplementedError
