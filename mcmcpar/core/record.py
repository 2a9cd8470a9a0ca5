"""Everything that a result file holds, apart from walkers and kept samples."""

from dataclasses import dataclass, field

from .arrays import Array
from .plan import Design
from .reading import Reading
from .report import Counts, Lowest, Tally
from .surveys import Scouting, Support
from .trace import Trace
from .traits import Traits


@dataclass
class Progress:
    """How far a run is. Every count goes on when the run is continued."""

    status: str = "running"  # or "stopped", which can be continued, or "done"
    stage: str = "starting"  # or a round's stage, or "producing"
    reason: str = ""  # why it stopped or is done
    cycle: int = 0  # cycles so far, of learning and production together
    learning_steps: int = 0  # summed over walkers
    production_cycles: int = 0
    samples: int = 0  # kept states
    sample_bytes: int = 0  # of the state, in each
    # Whether a walker has proposed an infinite statistic. ln_states then allows for the part of
    # the prior that is ruled out, where direct draws can measure it.
    probed: bool = False
    failed_calls: int = 0  # steps at which NaN or an exception had the meaning of `on_nan`
    ranks: int = 1  # at the last checkpoint, as is the next
    placement: str = "ladders"
    seconds: float = 0.0  # of wall time
    # Production's seconds by what they were spent on, and its traffic, summed over ranks.
    timing: dict[str, float] = field(default_factory=dict)


@dataclass
class Production:
    """What was measured once the weights were frozen. Every estimate comes from this alone."""

    design: Design
    tally: Tally
    counts: Counts
    pairs: Tally | None = None  # of the observables of two ladders
    # If not 0, the run is cut into segments of so many cycles, and a block is one group in one
    # segment. Otherwise a block is one group over the whole run.
    segment_cycles: int = 0
    trace: Trace | None = None  # only on a ladder of temperatures


@dataclass
class Record:
    job: str  # JSON, from `Job.describe`
    fingerprint: str  # a hash of the model's code and data, which must match to continue
    traits: Traits
    versions: dict[str, str]  # of mcmcpar and what it ran on
    model_data: dict[str, Array]  # what the model needs to describe a result without its files
    progress: Progress = field(default_factory=Progress)
    production: Production | None = None  # None while learning
    lowest: Lowest | None = None
    # For plots: [row, ensemble or statistic] of the first ladder's walkers, time after time, in
    # the last round of learning that kept a trace.
    paths: Array | None = None
    reading: Reading = field(default_factory=Reading)
    # While learning: its latest guess at the main answers, by their names in `show`.
    rough: dict[str, float] = field(default_factory=dict)
    support: Support | None = None  # once it has been measured; `traits.ln_states` then has it
    scouting: Scouting | None = None

    @property
    def steps(self) -> int:
        """Production steps, summed over walkers."""
        if self.production is None:
            return 0
        return self.progress.production_cycles * self.production.design.plan.cycle_steps
