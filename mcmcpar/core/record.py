"""Everything that a result file holds, apart from walkers and kept samples."""

from dataclasses import dataclass, field

from .arrays import Array
from .plan import Design
from .report import Counts, Lowest, Tally
from .traits import Traits


@dataclass
class Progress:
    status: str = "running"  # or "stopped", "done"
    stage: str = "starting"
    reason: str = ""  # why it stopped or is done
    cycle: int = 0
    learning_steps: int = 0
    production_cycles: int = 0
    samples: int = 0
    sample_bytes: int = 0  # of the state, in each
    probed: bool = False  # whether ln_states allows for the part of the prior that is ruled out
    ranks: int = 1
    seconds: float = 0.0
    # Production time by what it was spent on, in seconds summed over ranks.
    timing: dict[str, float] = field(default_factory=dict)


@dataclass
class Production:
    design: Design
    tally: Tally
    counts: Counts
    pairs: Tally | None = None
    segment_cycles: int = 0  # if not 0, blocks are stretches of time of this length, by group


@dataclass
class Record:
    job: str  # JSON
    fingerprint: str  # of the model's code and data
    traits: Traits
    versions: dict[str, str]
    model_data: dict[str, Array]
    progress: Progress = field(default_factory=Progress)
    production: Production | None = None
    lowest: Lowest | None = None
    paths: Array | None = None  # the trace of the last round of learning

    @property
    def steps(self) -> int:
        """Production steps, summed over walkers."""
        if self.production is None:
            return 0
        return self.progress.production_cycles * self.production.design.plan.cycle_steps
