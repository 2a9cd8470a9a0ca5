"""Cutting the work into stretches, between which the run can report, checkpoint or stop."""

from ..core.plan import Plan

STRETCH_SECONDS = 0.1  # so that a signal is answered at once, and Python's part stays small
FIRST_STRETCH_SECONDS = 1e-3  # nominal, in case the model is far slower than it says
_MOST_GROWTH = 10  # from one stretch to the next, since the timing of a short one is rough
# A cycle that takes longer is cut into parts. Ranks wait for each other after each part, so they
# are longer than stretches.
PART_SECONDS = 1.0


class Pace:
    """How many steps a stretch has room for. The clock decides it, and so it changes no result."""

    def __init__(self, first_steps: float) -> None:
        self._steps = first_steps
        self._is_measured = False

    def cycles(self, plan: Plan) -> float:
        return max(1, self._steps // plan.cycle_steps)

    def may_be_long(self, plan: Plan) -> bool:
        """Whether a single cycle may outlast a part."""
        seconds = STRETCH_SECONDS * plan.cycle_steps / self._steps
        return not self._is_measured or seconds > PART_SECONDS

    def note(self, plan: Plan, cycles: int, seconds: float, was_cut_short: bool) -> None:
        """A stretch that the end of a round cut short is mostly overhead, and so slows no other."""
        steps = cycles * plan.cycle_steps * STRETCH_SECONDS / seconds
        if not was_cut_short or steps > self._steps or seconds > STRETCH_SECONDS:
            self._steps = min(steps, _MOST_GROWTH * max(self._steps, plan.cycle_steps))
        self._is_measured = True
