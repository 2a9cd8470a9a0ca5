"""The sites of a DNA motif (Kou, Zhou and Wong 2006, Ann. Stat. 34, 1581, eq. 18).

The motif's matrix and the sites' abundance are integrated out, as in the collapsed Gibbs sampler
(Liu 1994, J. Am. Stat. Assoc. 89, 958). This file makes the tables of logarithms that the C model
adds.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from ...analysis.checks import RunWarning
from ...analysis.samples import Outcome
from ...core.arrays import Array
from ...core.errors import InputError
from ...core.reading import Reading
from ...core.settings import Count, Positive, Whole, setting
from ...kernels.kernel import Kernel
from ...plots.logo import draw_logos
from ...readers.fasta import read_fasta
from ...readers.wording import counted
from ..base import Model
from .motif_modes import BASES, UNKNOWN
from .motif_strands import strand_warnings
from .motif_tables import USUAL_PSEUDOCOUNT, MotifTables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALPHABET = BASES + "UNRYSWKMBDHVX"  # with RNA's U, IUPAC's ambiguity codes, and X for masked
_MOST_SITES = 10_000
_MOST_LETTERS = 10**7
_BYTES_PER_LETTER = 105  # measured, at the peak of building the kernel
# A state's default room, in times the expected sites and in sites. A posterior seldom fills it.
_ROOM, _LEAST_ROOM = 4, 60
_STEPS_PER_SITE = 4  # in a sweep: most moves add or remove a site, and few are accepted
_USUAL_ORDER = 1  # of the background
_QUANTA = 2.0**26  # in a unit of energy: sums up to 2^27 are then exact in a double
_EXAMPLE = [
    "CATGTTGACGCAATCCGATA",
    "GGCTAACTTTGACGCAGTAC",
    "TTGACGCACCGTAGGATCTA",
    "ACCGATTGACGCATAGCGGT",
    "GAATCCTGCGATTGACGCAC",
]
Moderate = Annotated[Positive, Field(ge=1e-6, le=1e6)]


class Motif(Model):
    """The sites of a DNA motif. The energy is minus the log of their likelihood ratio.

    Notes
    -----
    A state is a set of sites that do not overlap, on the given strand. Each column of the motif has
    a Dirichlet prior, and the background is a Markov chain fitted to all sequences. T = 1 is the
    posterior, and the evidence is the Bayes factor for a motif against none. Case is ignored, U is
    T, and ambiguity letters are never in a site.

    The tables are `sites`, `motifs`, `matrix` and `meme`. The heaviest motif is listed even for
    random sequences, so look at its weight and at the evidence.

    References
    ----------
    .. [1] S. C. Kou, Q. Zhou and W. H. Wong, Ann. Stat. 34, 1581 (2006).
    .. [2] J. S. Liu, J. Am. Stat. Assoc. 89, 958 (1994).

    Examples
    --------
    One word is planted in each sequence.

    >>> import mcmcpar as mc
    >>> flanks = ["CAT", "GGC", "ACA", "TAG", "CTT", "AGG", "GCC", "TTA"]
    >>> data = [left + "TTGACGCA" + right for left, right in zip(flanks, flanks[::-1])]
    >>> model = mc.models.Motif(data=data, width=8, background_order=0)
    >>> method = mc.ReplicaExchange(walkers=4, learning_steps=5e5)
    >>> result = mc.run(model, method, steps=2e5, seed=1, progress=False)
    >>> print(result.table("motifs").consensus[0])
    TTGACGCA
    """

    _name = "motif"
    _exports = ("sites", "motifs", "matrix", "meme")
    _pictures = ("logo",)

    data: Path | tuple[str, ...] = setting(
        "A FASTA file, or a list of sequences.", example=_EXAMPLE
    )
    width: Count = setting("The motif's length.", example=8, ge=2, le=100)
    background_order: Whole = setting(
        "How many letters before it a background letter depends on.",
        default=_USUAL_ORDER,
        ge=0,
        le=5,
    )
    pseudocount: Moderate = setting(
        "Of each letter, in each column's Dirichlet prior.", default=USUAL_PSEUDOCOUNT
    )
    expected_sites: Moderate | None = setting(
        "The prior's mean number of sites. Default: one for each sequence.",
        default=None,
        example=10,
    )
    most_sites: Count | None = setting(
        "The most sites at once. Default: 4 times expected_sites, and at least 60.",
        default=None,
        example=100,
        le=_MOST_SITES,
    )

    def _records(self) -> list[tuple[str, str]]:
        if isinstance(self.data, Path):
            return read_fasta(self.data, _ALPHABET)
        sequences = ["".join(text.split()).upper() for text in self.data]
        if not sequences or not all(sequences):
            raise InputError("model.data should be a file, or sequences that are not empty")
        for number, sequence in enumerate(sequences, 1):
            if wrong := set(sequence) - set(_ALPHABET):
                raise InputError(
                    f"model.data, sequence {number}: {min(wrong)!r} is not one of {_ALPHABET}"
                )
        return [(f"sequence{number}", text) for number, text in enumerate(sequences, 1)]

    def _reading(self) -> Reading:
        sequences = [sequence for _, sequence in self._records()]
        lengths = [len(sequence) for sequence in sequences]
        unknown = sum(lengths) - sum(map("".join(sequences).count, BASES + "U"))
        source = f" {self.data.name}:" if isinstance(self.data, Path) else ""
        each = " to ".join(map(str, sorted({min(lengths), max(lengths)})))
        fact = (
            f"Read{source} {counted(len(sequences), 'sequence')} of {each} letters, with "
            f"{counted(unknown, 'ambiguous letter')}. Only the given strand is searched."
        )
        return Reading((fact,))

    def _stored(self) -> dict[str, Array]:
        """All sequences end to end, where each begins and the last ends, and their names."""
        names, sequences = zip(*self._records(), strict=True)
        if sum(map(len, sequences)) > _MOST_LETTERS:
            raise InputError(f"model.data should have at most {_MOST_LETTERS} letters")
        codes = np.full(256, UNKNOWN, np.int8)
        codes[list(b"ACGTU")] = 0, 1, 2, 3, 3
        return {
            "letters": codes[np.frombuffer("".join(sequences).encode(), np.uint8)],
            "starts": np.cumsum([0, *map(len, sequences)]),
            "names": np.frombuffer("\n".join(names).encode(), np.uint8),
        }

    def _bytes_to_build(self) -> Iterator[float]:
        yield _BYTES_PER_LETTER * len(self._stored()["letters"])

    def _kernel(self) -> Kernel:
        stored, width = self._stored(), self.width
        letters, starts = stored["letters"].astype(np.int64), stored["starts"]
        history = _history(letters, starts)
        # A site may end wherever `width` known bases of one sequence do.
        ends = np.flatnonzero((history >= width - 1) & (letters != UNKNOWN)) + 1
        if not len(ends):
            raise InputError(f"model.width is {width}, but no sequence has so many bases in a row")
        sums = np.r_[0, np.cumsum(_ln_background(letters, history, self.background_order))]
        allowed, ln_background = np.zeros((2, len(letters)))
        allowed[ends - width], ln_background[ends - width] = 1, sums[ends] - sums[ends - width]

        length, expected = len(letters), self.expected_sites or len(starts) - 1
        most = self.most_sites or min(max(_LEAST_ROOM, math.ceil(_ROOM * expected)), _MOST_SITES)
        most = min(most, length // width)
        # The abundance has the prior Beta(1, length / expected).
        ln_prior = _ln_rising(1, most) + _ln_rising(length - most + length / expected, most)[::-1]
        parameters = {
            "letters": letters % 4,
            "allowed": allowed,
            "width": width,
            "most_sites": most,
            "ln_background": _summable(ln_background),
            "ln_prior": ln_prior,
            "ln_columns": _summable(width * _ln_rising(4 * self.pseudocount, most)),
            "ln_letter": _summable(_ln_rising(self.pseudocount, most)),
        }
        return Kernel(
            "motif",
            parameters,
            statistic="energy",
            sweep=_STEPS_PER_SITE * most,
            keeps=(-math.inf, math.inf),
        )

    @classmethod
    def _warnings(cls, outcome: Outcome) -> list[RunWarning]:
        if not len(outcome.kept()) or not (modes := MotifTables(outcome).modes):
            return []
        letters, settings = outcome.data["letters"].astype(np.int64), outcome.settings
        history = _history(letters, outcome.data["starts"])
        order = settings.get("background_order", _USUAL_ORDER)
        return strand_warnings(modes[0], letters, history, _ln_background(letters, history, order))

    @classmethod
    def _findings(cls, outcome: Outcome) -> dict[str, Any]:
        return MotifTables(outcome).findings() if len(outcome.kept()) else {}

    @classmethod
    def _export(cls, name: str, outcome: Outcome) -> np.recarray | str:
        if not len(outcome.kept()):
            raise InputError("the run has kept no states. Continue it, or widen samples.range")
        return getattr(MotifTables(outcome), name)()

    @classmethod
    def _draw(cls, name: str, outcome: Outcome, axes: "Axes") -> None:
        modes = MotifTables(outcome).modes if len(outcome.kept()) else []
        captions = [f"motif {number}, weight {mode.weight}" for number, mode in enumerate(modes, 1)]
        draw_logos(axes, [mode.matrix for mode in modes], captions)


def _history(letters: Array, starts: Array) -> Array:
    """How many bases come right before each position, in the same sequence."""
    positions = np.arange(len(letters))
    fresh = np.r_[True, letters[:-1] == UNKNOWN]
    fresh[starts[:-1]] = True
    return positions - np.maximum.accumulate(np.where(fresh, positions, 0))


def _ln_background(letters: Array, history: Array, order: int) -> Array:
    """Each base's log-probability after those before it, from counts that start at 1."""
    logs, words = np.zeros(len(letters)), np.zeros_like(letters)
    for depth in range(order + 1):
        words += 4**depth * np.roll(letters, depth)
        known = (history >= depth) & (letters != UNKNOWN)
        counts = 1 + np.bincount(words[known], minlength=4 ** (depth + 1)).reshape(-1, 4)
        logs[known] = np.log(counts / counts.sum(axis=1, keepdims=True)).ravel()[words[known]]
    return logs


def _ln_rising(base: float, most: int) -> Array:
    """ln Gamma(base + n) - ln Gamma(base), for n from 0 to `most`."""
    return np.r_[0, np.cumsum(np.log(base + np.arange(most)))]


def _summable(logs: Array) -> Array:
    """Rounded so that sums of them are exact, and a running energy cannot drift."""
    return np.rint(logs * _QUANTA) / _QUANTA
