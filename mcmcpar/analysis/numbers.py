"""Single answers with their errors."""

import math
from dataclasses import dataclass


def with_error(value: float, error: float) -> str:
    """Shows the value to the second digit of its error."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return f"{value:.6g}" + (" +- ?" if error == math.inf else "")
    error = float(f"{error:.2g}")
    digits = math.floor(math.log10(abs(value) or error)) - math.floor(math.log10(error)) + 2
    shown = f"{value:#.{min(max(digits, 1), 12)}g}", f"{error:#.2g}"
    return " +- ".join(text.rstrip(".").replace(".e", "e") for text in shown)


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return with_error(self.value, self.error)


@dataclass(frozen=True)
class LogEstimate:
    """A number that may be beyond the range of floats: its decimal logarithm, and that logarithm's
    standard error. `log10` is NaN if the run never reached what it counts."""

    log10: float
    log10_error: float

    @property
    def value(self) -> float:
        return 10.0**self.log10 if not self.log10 > 308 else math.inf

    @property
    def error(self) -> float:
        """Of `value`, to first order."""
        return self.value * math.log(10) * self.log10_error

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        if math.isnan(self.log10):
            return "not reached"
        shown = f"{self.value:.5g}"
        if math.isfinite(self.log10) and not -4 < self.log10 < 5:
            exponent = math.floor(self.log10 + 3e-5)
            shown = f"{10 ** (self.log10 - exponent):.3f}e{exponent}"
        return f"{shown} (log10 = {with_error(self.log10, self.log10_error)})"


class Probability(LogEstimate):
    pass
