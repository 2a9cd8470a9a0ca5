"""What a run needs in order to continue, beside its record."""

from dataclasses import dataclass, field
from typing import Any

from .arrays import Array
from .plan import Layout
from .report import Report

Rows = dict[str, Array]  # by name, as in `Engine.rows`, each with a row for each of some walkers


@dataclass
class PartialRound:
    """What a round of learning that is under way has counted so far.

    In production, `report` holds the counts of a cycle that is under way.
    """

    cycles: int = 0
    report: Report | None = None
    trace: Array | None = None


@dataclass
class Checkpoint:
    layout: Layout  # of the stored walkers
    ring_epoch: int  # of their rings
    stage: Any = None  # of learning, from the method's list; None in production
    spent: int = 0  # steps, in the finished rounds of learning
    partial: PartialRound = field(default_factory=PartialRound)
    # [walker, observable] of the first walkers, by which a resume notices a changed observable
    observed: Array | None = None
