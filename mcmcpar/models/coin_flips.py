from ..core.settings import Count, key
from ..kernels.kernel import Kernel
from .base import Model


class CoinFlips(Model):
    """Fair coins. The statistic is the number of heads."""

    _name = "coin-flips"

    n: Count = key("The number of coins.", example=100, le=10**6)

    def _kernel(self) -> Kernel:
        return Kernel("coin_flips", {"n": self.n}, statistic="heads", reach=1)
